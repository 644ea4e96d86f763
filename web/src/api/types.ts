// What the routes take and give. The Rust types of the same names are in src/console.

/** Longitude, then latitude. */
export type Position = [number, number];

export interface LatLon {
  lat: number;
  lon: number;
}

export type Value = number | string | boolean;
/** Null unsets a key. */
export type Changes = Record<string, Value | null>;

export type Rule =
  | { kind: "number" | "whole"; of: [number, number] }
  | { kind: "limit"; of: number }
  | { kind: "choice"; of: string[] }
  | { kind: "flag" | "text" | "file" };

export interface Key {
  name: string;
  label: string;
  unit: string;
  rule: Rule;
  help: string;
}

export interface Preset {
  label: string;
  help: string;
  values: Changes;
  shows: string[];
}

export interface Setup {
  keys: Key[];
  defaults: Changes;
  defaults_by_kind: Record<string, Changes>;
  alternatives: [string, string][];
  presets: Record<"job" | "aircraft" | "camera", Preset[]>;
  new_job: Job;
  latest_job: string | null;
  jobs_folder: string;
  max_uavs: number;
  allows_commands: boolean;
}

export type Role = "plot" | "hole" | "no_fly" | "geofence" | "obstacle" | "sensitive" | "site";

export type Geometry =
  | { type: "Point"; coordinates: Position }
  | { type: "LineString"; coordinates: Position[] }
  | { type: "Polygon"; coordinates: Position[][] };

export interface Shape {
  role: Role;
  name: string;
  height_m?: number;
  radius_m?: number;
  lane_bearing_deg?: number;
  geometry: Geometry;
}

export interface Job {
  name: string;
  fleet: string[];
  settings: Record<string, Value>;
  shapes: Shape[];
}

export interface Version {
  id: string;
  version: number;
}

export interface Saved extends Version {
  job: Job;
}

export interface Listed {
  id: string;
  name: string;
  saved_unix_s: number | null;
  fault: string | null;
}

export interface Choice {
  name: string;
  area_m2: number;
  shapes: Shape[];
}

export interface Imported {
  choices: Choice[];
  name: string | null;
  shapes: Shape[];
  fleet: string[];
  settings: Record<string, Value>;
  warnings: string[];
  prescription: [geojson: string, zones: string[]] | null;
}

export interface Message {
  severity: "info" | "warning" | "error";
  code: string;
  text: string;
  uav: string | null;
  place: LatLon | null;
}

export type Waypoint = [at: Position, arrive_s: number, depart_s: number, startsWork: boolean];

export interface Sortie {
  start_s: number;
  end_s: number;
  site: number | null;
  delay_s: number | null;
  length_m: number;
  photos: number | null;
  litres: number | null;
  waypoints: Waypoint[];
}

export interface Uav {
  id: string;
  home: Position;
  lost: boolean;
  formats: string[];
  sorties: Sortie[];
}

export interface Stop {
  place: Position;
  ready_s: number;
  leave_s: number;
}

export interface Plan {
  id: number;
  revision: number;
  kind: "multirotor" | "vtol" | "fixed_wing" | "ground";
  start_s: number;
  makespan_s: number;
  field_area_m2: number;
  unreachable_area_m2: number;
  coverage: number;
  nine_view_share: number | null;
  dosing: { right_share: number; twice_m2: number } | null;
  unit: "L" | "kg";
  spots: [outline: Position[], isMissed: boolean][];
  altitude_m: number;
  gsd_cm: number;
  lane_spacing_m: number;
  closest_approach_m: number | null;
  centre: Position;
  lane_bearing_deg: number | null;
  shapes: Shape[];
  unreachable: Position[][][];
  uavs: Uav[];
  stops: Stop[];
  remarks: [label: string, text: string][];
  warnings: Message[];
  file_notes: string[];
}

export interface Patch {
  corners: Position[];
  rate_l_ha?: number;
  unsure?: boolean;
}

export interface Coverage {
  kind: "thin_views" | "doses";
  patches: Patch[];
}

export type Sample = [along_m: number, height_m: number];

export interface Profile {
  route: Sample[];
  ground: Sample[];
  obstacles: { label: string; from_m: number; to_m: number; top_m: number | null }[];
}

export interface UavStatus {
  id: string;
  state: "ready" | "flying" | "idle" | "silent" | "unavailable" | "lost";
  position: LatLon | null;
  altitude_m: number | null;
  battery: number | null;
  progress: number;
  takeoff_in_s: number;
  late_s: number;
}

export type UploadState =
  | { state: "no_sortie" | "needed" | "sending" }
  | { state: "held"; warnings: string[] }
  | { state: "failed"; message: string };

export interface VehicleStatus {
  id: string;
  activity: "on_ground" | "flying" | "holding" | "returning" | "piloted" | null;
  number: number | null;
  upload: UploadState;
}

export type HandoverStep = "start" | "hold" | "replan" | "upload" | "resume";

export interface Status {
  mission: {
    phase: "waiting_for_field" | "waiting_for_fleet" | "surveying" | "complete";
    revision: number;
    explored: number;
    spots: [done: number, total: number] | null;
    time_left_s: number;
    uavs: UavStatus[];
  };
  clock_s: number;
  awaits_takeoff: boolean;
  warnings: Message[];
  planning: object | null;
  vehicles: VehicleStatus[];
  handover: HandoverStep | null;
}

export interface Flight {
  id: number;
  kind: "rehearsal" | "vehicles" | "ros";
  job: [id: string, version: number] | null;
  allows_commands: boolean;
  status: Status | null;
  news: (Message & { unix_s: number })[];
  speed: number | null;
  plan: number | null;
  age_s: number;
}

export interface Change {
  lost?: string[];
  returned?: string[];
  restart?: boolean;
}

export type Action =
  | { action: "upload"; uav?: string }
  | ({ action: "preview" | "replan" } & Change)
  | { action: "end" | "take_off" }
  | { action: "speed"; times: number }
  | { action: "fail" | "repair"; uav: string };

export type Fleet =
  | { kind: "rehearsal" }
  | { kind: "vehicles"; uavs: Record<string, { link: string; system_id: number }>; keeps_homes: boolean };
