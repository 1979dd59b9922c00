"""A lidar's file in Task 52's format."""


def scan_file(rows, weights=()):
    """Each row has an azimuth and an elevation in degrees, and then the gates' ranges in m."""

    def table(lines):
        return "\n".join("  ".join(f"{value:.4f}" for value in line) for line in lines)

    return f"""--- a lidar
1  TrajectoryType - spherical
{2 if len(weights) else 1}  WeightingType
1  LidarPositionX_N
0  LidarPositionY_N
3  LidarPositionZ_N
0  RollAngle_N
0  PitchAngle_N
180  YawAngle_N
{len(rows[0]) - 2}  GatesPerBeam
{1 / len(rows)}  t_measurement_interval
--- points
{len(rows)}  NumberOfPoints_Spherical
azimuth elevation ranges
{table(rows)}
--- weights
30  FWHM
{len(weights)}  ManualWeightingPoints
distance weight
{table(weights)}
--- flags
False  EvolutionFlag
False  BladeBlockageFlag
"""


SCAN_FILE = scan_file([(side, up, 70, 140) for side in (15, -15) for up in (12, -12)])
