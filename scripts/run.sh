#!/usr/bin/env bash
# Starts the daemon, fits an example through it, and keeps serving until interrupted.
# usage: scripts/run.sh DAEMON   (BATTEN_* variables configure the daemon as usual)
set -euo pipefail

export BATTEN_LISTEN=${BATTEN_LISTEN:-127.0.0.1:8080}
url=http://$BATTEN_LISTEN
log=$(dirname "$1")/batten.log
request=(curl --silent --show-error --globoff --noproxy '*')
if [[ -n ${BATTEN_TOKEN_FILE:-} ]]; then
    token=$(grep -m1 '^[^#[:space:]]' "$BATTEN_TOKEN_FILE")
fi

fail() {
    echo "$1" >&2
    exit 1
}

# curl's status 7 is a refused connection: nothing listens there yet.
status=0
"${request[@]}" --max-time 2 "$url/healthz" &>/dev/null || status=$?
((status == 7)) || fail "$BATTEN_LISTEN is taken or unusable. Try: BATTEN_LISTEN=127.0.0.1:8090 make run"

"$1" &>"$log" &
daemon=$!
trap 'kill "$daemon" 2>/dev/null && wait "$daemon"' EXIT
trap 'exit 0' INT TERM

until "${request[@]}" --fail "$url/readyz" &>/dev/null; do
    if ! kill -0 "$daemon" 2>/dev/null || ((SECONDS > 30)); then
        fail "batten did not start: $(cat "$log")"
    fi
    sleep 0.05
done

job=$("${request[@]}" --header @<(echo "${token:+Authorization: Bearer $token}") \
    --data-binary @examples/wheel.csv "$url/v1/jobs?kind=curve&tolerance=0.03&wait=30")
[[ $(jq -r .state <<<"$job") == succeeded ]] || fail "The example was not fitted: $job"

jq -r --arg url "$url" --arg log "$log" '
    def rounded: . * 1e4 | round / 1e4;
    "",
    "Fitted examples/wheel.csv (\(.input.points) points) to \(.options.tolerance) mm:",
    "  control points     \(.result.model.control_points | length)",
    "  largest deviation  \(.result.metrics.max_deviation | rounded) mm",
    "  rms deviation      \(.result.metrics.rmse | rounded) mm",
    "  time               \(.result.seconds | rounded) s",
    "",
    "Try next, in another terminal:",
    "  curl -O \($url)/v1/jobs/\(.id)/model.step",
    "  curl --data-binary @examples/panel.ply \u0027\($url)/v1/jobs?kind=surface&tolerance=0.05&wait=30\u0027",
    "",
    "Serving on \($url)/ (open it in a browser). The log is \($log). Ctrl-C stops."
' <<<"$job"
wait "$daemon"
