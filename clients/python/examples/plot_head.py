"""Records a head for some seconds, and plots its angles and its position. It needs matplotlib."""

import argparse

import matplotlib.pyplot as plt

import blinktrack


def record(source: str, seconds: float) -> dict[float, blinktrack.Pose]:
    """Returns poses by the seconds from the first one's capture to their own."""
    poses: dict[float, blinktrack.Pose] = {}
    start = 0
    with blinktrack.Client(reconnect=False) as client:
        for pose in client.poses(source):
            captured = pose.header.capture_time.ToNanoseconds()
            start = start or captured
            if captured - start > seconds * 1e9:
                break
            poses[(captured - start) / 1e9] = pose
    return poses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default="dk2")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--output", help="a picture to save, instead of showing a window")
    options = parser.parse_args()
    poses = record(options.source, options.seconds)

    figure, (angles, position) = plt.subplots(2, sharex=True, layout="constrained")
    turned = {time: pose for time, pose in poses.items() if pose.orientation_valid}
    placed = {time: pose.position for time, pose in poses.items() if pose.position_valid}
    for name in ("yaw", "pitch", "roll"):
        angles.plot(list(turned), [getattr(pose, name) for pose in turned.values()], label=name)
    for name in "xyz":
        position.plot(list(placed), [getattr(place, name) for place in placed.values()], label=name)
    angles.set(title=options.source, ylabel="degrees")
    position.set(xlabel="seconds", ylabel="metres")
    angles.legend()
    position.legend()
    if options.output:
        figure.savefig(options.output)
    else:
        plt.show()


if __name__ == "__main__":
    main()
