#!/usr/bin/env bash
# Starts the daemon, fits an example through it, and keeps serving until interrupted.
# usage: scripts/run.sh DAEMON   (BATTEN_* variables configure the daemon as usual)
set -euo pipefail

fail() {
    echo "$1" >&2
    exit 1
}

log=$(dirname "$1")/batten.log
: >"$log"
"$1" &>>"$log" &
daemon=$!
trap 'if kill "$daemon" 2>/dev/null; then wait "$daemon"; fi' EXIT
trap 'exit 0' INT TERM

until url=$(sed -n 's/^batten listening on //p' "$log") && [[ -n $url ]]; do
    kill -0 "$daemon" 2>/dev/null ||
        fail "$(cat "$log")"$'\n'"For another port: BATTEN_LISTEN=127.0.0.1:8090 make run"
    sleep 0.05
done

token=${BATTEN_TOKEN_FILE:+$(awk 'NF && $1 !~ /^#/ {print $1; exit}' "$BATTEN_TOKEN_FILE")}
# A certificate, if one is configured, is not issued for this address.
job=$(curl --silent --show-error --globoff --insecure --noproxy '*' \
    --header @<(echo "${token:+Authorization: Bearer $token}") \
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
