//! Trace-driven cache and branch simulation, and a closed-form miss model.
