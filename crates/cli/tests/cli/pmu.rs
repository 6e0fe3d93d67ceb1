//! Tests of pmu.
