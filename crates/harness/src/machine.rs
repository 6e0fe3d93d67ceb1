//! Describes the machine that a run is made on.
