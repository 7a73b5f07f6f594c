/** The fields of ROS 2's standard messages that we read or write. */

export interface Time {
  sec: number;
  nanosec: number;
}

export interface Header {
  stamp: Time;
  frame_id: string;
}

export interface Vector {
  x: number;
  y: number;
  z: number;
}

export interface Quaternion extends Vector {
  w: number;
}

export interface Pose {
  position: Vector;
  orientation: Quaternion;
}

export interface PoseWithCovariance {
  pose: Pose;
  /** Of x, y, z, roll, pitch and yaw, row by row. */
  covariance: ArrayLike<number>;
}

export interface Twist {
  linear: Vector;
  angular: Vector;
}

export interface Transform {
  translation: Vector;
  rotation: Quaternion;
}

export interface TransformStamped {
  header: Header;
  child_frame_id: string;
  transform: Transform;
}

export interface LaserScan {
  header: Header;
  angle_min: number;
  angle_max: number;
  angle_increment: number;
  time_increment: number;
  scan_time: number;
  range_min: number;
  range_max: number;
  ranges: ArrayLike<number>;
}

export interface Marker {
  header: Header;
  ns: string;
  id: number;
  type: number;
  pose: Pose;
  scale: Vector;
  color: { r: number; g: number; b: number; a: number };
  lifetime: Time;
  points: Vector[];
  text: string;
}

export interface DiagnosticStatus {
  level: number;
  name: string;
  message: string;
  hardware_id: string;
  values: { key: string; value: string }[];
}

export interface Messages {
  'diagnostic_msgs/msg/DiagnosticArray': { header: Header; status: DiagnosticStatus[] };
  'geometry_msgs/msg/PointStamped': { header: Header; point: Vector };
  'geometry_msgs/msg/PoseStamped': { header: Header; pose: Pose };
  'geometry_msgs/msg/PoseWithCovarianceStamped': { header: Header; pose: PoseWithCovariance };
  'geometry_msgs/msg/TransformStamped': TransformStamped;
  'geometry_msgs/msg/Twist': Twist;
  'geometry_msgs/msg/TwistStamped': { header: Header; twist: Twist };
  'irobot_create_msgs/msg/HazardDetectionVector': {
    header: Header;
    detections: { header: Header; type: number }[];
  };
  'nav_msgs/msg/Odometry': {
    header: Header;
    child_frame_id: string;
    pose: PoseWithCovariance;
    twist: { twist: Twist };
  };
  'rcl_interfaces/msg/Log': { stamp: Time; level: number; name: string; msg: string };
  'rosgraph_msgs/msg/Clock': { clock: Time };
  'sensor_msgs/msg/Imu': {
    header: Header;
    angular_velocity: Vector;
    angular_velocity_covariance: ArrayLike<number>;
  };
  'sensor_msgs/msg/LaserScan': LaserScan;
  'sensor_msgs/msg/Range': { header: Header; min_range: number; max_range: number; range: number };
  'std_msgs/msg/Bool': { data: boolean };
  'std_msgs/msg/Float64MultiArray': { data: ArrayLike<number> };
  'std_msgs/msg/String': { data: string };
  'tf2_msgs/msg/TFMessage': { transforms: TransformStamped[] };
  'visualization_msgs/msg/MarkerArray': { markers: Marker[] };
}

export type MessageType = keyof Messages;

/** A message to send. What is left out goes as zero, or empty. */
export type Draft<T> = T extends string | number | boolean | ArrayLike<number>
  ? T
  : { [K in keyof T]?: Draft<T[K]> };

export const toSeconds = (time: Time): number => time.sec + time.nanosec / 1e9;

export function toTime(seconds: number): Time {
  const sec = Math.floor(seconds);
  return { sec, nanosec: Math.floor((seconds - sec) * 1e9) };
}
