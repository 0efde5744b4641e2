CREATE TABLE people (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE
);

CREATE TABLE sessions (
  id INTEGER PRIMARY KEY,
  person_id INTEGER NOT NULL REFERENCES people (id) ON DELETE CASCADE,
  side TEXT,
  recording TEXT NOT NULL,
  fingerprint TEXT NOT NULL,
  started_at TEXT,
  ended_at TEXT,
  start_unix_s REAL,
  end_unix_s REAL,
  start_s REAL NOT NULL,
  end_s REAL NOT NULL,
  engine_version TEXT NOT NULL,
  options TEXT NOT NULL
);
CREATE INDEX sessions_by_person ON sessions (person_id);

CREATE TABLE vitals (
  session_id INTEGER NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
  epoch_index INTEGER NOT NULL,
  start_s REAL NOT NULL,
  timestamp TEXT,
  side TEXT,
  heart_rate REAL,
  hrv REAL,
  breathing_rate REAL,
  cardiac_sqi REAL,
  respiratory_sqi REAL,
  PRIMARY KEY (session_id, epoch_index)
);

CREATE TABLE sleep_stages (
  session_id INTEGER NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
  epoch_index INTEGER NOT NULL,
  start_s REAL NOT NULL,
  timestamp TEXT,
  stage TEXT NOT NULL,
  confidence REAL,
  method TEXT,
  cardiac_sqi REAL,
  PRIMARY KEY (session_id, epoch_index)
);

CREATE TABLE movement_events (
  session_id INTEGER NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
  start_s REAL NOT NULL,
  timestamp TEXT,
  duration_sec REAL NOT NULL,
  type TEXT NOT NULL,
  intensity REAL,
  from_position TEXT,
  to_position TEXT
);
CREATE INDEX movement_events_by_session ON movement_events (session_id);

CREATE TABLE snoring_events (
  session_id INTEGER NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
  start_s REAL NOT NULL,
  timestamp TEXT,
  duration_sec REAL NOT NULL,
  intensity REAL,
  severity TEXT,
  peak_frequency_hz REAL,
  sleep_position TEXT
);
CREATE INDEX snoring_events_by_session ON snoring_events (session_id);

CREATE TABLE apnea_events (
  session_id INTEGER NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
  start_s REAL NOT NULL,
  timestamp TEXT,
  duration_sec REAL NOT NULL,
  type TEXT NOT NULL,
  confidence TEXT,
  sleep_position TEXT,
  arousal_type TEXT,
  hr_change_bpm REAL
);
CREATE INDEX apnea_events_by_session ON apnea_events (session_id);

CREATE TABLE sleep_summary (
  session_id INTEGER PRIMARY KEY REFERENCES sessions (id) ON DELETE CASCADE,
  date TEXT,
  side TEXT,
  in_bed_min REAL NOT NULL,
  out_of_bed_min REAL NOT NULL,
  bed_exits INTEGER NOT NULL,
  unscored_min REAL NOT NULL,
  total_sleep_min REAL NOT NULL,
  wake_min REAL NOT NULL,
  unstaged_sleep_min REAL NOT NULL,
  light_min REAL,
  deep_min REAL,
  rem_min REAL,
  light_percent REAL,
  deep_percent REAL,
  rem_percent REAL,
  efficiency_percent REAL,
  latency_min REAL,
  rem_latency_min REAL,
  awakenings INTEGER,
  waso_min REAL,
  ahi REAL,
  ahi_all_events REAL,
  snore_count INTEGER
);

CREATE TABLE interventions (
  session_id INTEGER NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
  start_s REAL NOT NULL,
  timestamp TEXT,
  torso_angle_deg REAL NOT NULL,
  snores_per_hour_before REAL,
  snores_per_hour_after REAL,
  apneas_per_hour_before REAL,
  apneas_per_hour_after REAL,
  resolved_after_sec REAL,
  recurred INTEGER
);
CREATE INDEX interventions_by_session ON interventions (session_id);

CREATE TABLE templates (
  person_id INTEGER NOT NULL REFERENCES people (id) ON DELETE CASCADE,
  posture TEXT NOT NULL,
  period_s REAL NOT NULL,
  peak_offset_s REAL NOT NULL,
  shape TEXT NOT NULL,
  PRIMARY KEY (person_id, posture)
);

CREATE TABLE normalisation (
  person_id INTEGER NOT NULL REFERENCES people (id) ON DELETE CASCADE,
  feature TEXT NOT NULL,
  mean REAL NOT NULL,
  sd REAL NOT NULL,
  PRIMARY KEY (person_id, feature)
);

-- Since version 2

CREATE TABLE person_traits (
  person_id INTEGER PRIMARY KEY REFERENCES people (id) ON DELETE CASCADE,
  sex TEXT,
  age_years REAL,
  age_at_unix_s REAL
);

CREATE TABLE session_evidence (
  session_id INTEGER PRIMARY KEY REFERENCES sessions (id) ON DELETE CASCADE,
  evidence TEXT NOT NULL
);

CREATE TABLE sensor_readings (
  session_id INTEGER PRIMARY KEY REFERENCES sessions (id) ON DELETE CASCADE,
  cardiac_sqi REAL NOT NULL
);

CREATE TABLE session_templates (
  session_id INTEGER NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
  rank INTEGER NOT NULL,
  share REAL NOT NULL,
  beat_height REAL NOT NULL,
  shape TEXT NOT NULL,
  PRIMARY KEY (session_id, rank)
);

CREATE TABLE sensor_changes (
  session_id INTEGER PRIMARY KEY REFERENCES sessions (id) ON DELETE CASCADE,
  kind TEXT NOT NULL,
  since TEXT NOT NULL,
  message TEXT NOT NULL
);
