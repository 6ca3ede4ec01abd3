"""A throwaway PostgreSQL server, which listens only on a Unix socket in its own folder.

As a program, it runs its arguments with BATTEN_TEST_DATABASE naming such a server.
"""
import glob
import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path


def find_programs():
    found = glob.glob("/usr/lib/postgresql/*/bin/initdb") or [shutil.which("initdb")]
    assert found[0], "these tests need the PostgreSQL server (Debian's package postgresql)"
    return Path(max(found)).resolve().parent


class Postgresql:
    def __init__(self, durable=False):
        """A durable server has PostgreSQL's own defaults; the tests need only a quick one."""
        self.tuning = [] if durable else ["fsync=off", "shared_buffers=16MB"]
        self.programs = find_programs()
        self.folder = tempfile.TemporaryDirectory(prefix="batten-pg-", dir="/tmp")
        self.data = Path(self.folder.name) / "data"
        self.url = f"postgresql:///postgres?host={self.folder.name}&port=5432&user=batten"
        self.settings = {"cwd": self.folder.name, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder.name, nobody.pw_uid, nobody.pw_gid)
            self.settings.update(user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
        subprocess.run([self.programs / "initdb", "-D", self.data, "-U", "batten", "-A", "trust",
                        "-E", "UTF8", "--locale=C", "--no-sync"], check=True, **self.settings)
        self.start()

    def start(self):
        command = [self.programs / "postgres", "-D", self.data, "-k", self.folder.name]
        for setting in ("port=5432", "listen_addresses=", *self.tuning):
            command += ["-c", setting]
        log = Path(self.folder.name) / "log"
        with open(log, "ab") as errors:
            self.process = subprocess.Popen(command, stderr=errors, **self.settings)
        while subprocess.run([self.programs / "pg_isready", "-q", "-d", self.url]).returncode:
            assert self.process.poll() is None, log.read_text()
            time.sleep(0.02)

    def new_schema(self):
        """The URL of an empty schema, which is far quicker to make than a database."""
        name = "test_" + uuid.uuid4().hex
        subprocess.run([self.programs / "psql", "-Xqc", f"CREATE SCHEMA {name}", self.url],
                       check=True)
        return f"{self.url}&options=-csearch_path%3D{name}"

    def crash(self):
        """Stops without a checkpoint, so that the next start replays the log."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.crash()
        self.folder.cleanup()


if __name__ == "__main__":
    with Postgresql() as server:
        os.environ["BATTEN_TEST_DATABASE"] = server.url
        status = subprocess.call(sys.argv[1:])
    sys.exit(status)
