"""The real `ros2 launch`."""

import contextlib
import os
import signal
import subprocess

from ros_client import PATIENCE_S


@contextlib.contextmanager
def launched(ros, file, **arguments):
    """In the client's namespace. It must end cleanly on Ctrl-C, with no node having died."""
    command = ["ros2", "launch", "field_coverage", file, f"namespace:={ros.namespace}"]
    command += [f"{name}:={value}" for name, value in arguments.items()]
    console, environment = ros.folder / "launch.txt", {**os.environ, "ROS_HOME": str(ros.folder)}
    with console.open("w") as out:
        process = subprocess.Popen(
            command, cwd=ros.folder, env=environment, stdout=out, stderr=out, start_new_session=True
        )
    try:
        yield process
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0 and "process has died" not in console.read_text()
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(console.read_text())
