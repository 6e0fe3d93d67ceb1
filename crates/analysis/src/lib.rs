//! Statistics and verdicts as pure functions of a maxsq record.
