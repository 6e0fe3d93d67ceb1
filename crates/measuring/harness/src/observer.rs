//! The way from a run to its user.

/// Hears how a run is going. Measuring code prints nothing itself.
pub trait Observer {
    /// Something that the user should know now.
    fn note(&mut self, text: &str);

    /// `done` of `total` is finished, in units of nominal time, and `now` is under way.
    fn progress(&mut self, done: f64, total: f64, now: &str);
}
