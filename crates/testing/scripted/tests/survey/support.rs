//! What the tests share.

use maxsq_counters::{Event, Options, Survey};
use maxsq_scripted::Scripted;

pub fn survey(kernel: &Scripted, events: &[&str]) -> Survey {
    let events: Vec<_> = events.iter().map(|&name| name.to_owned()).collect();
    Survey::run_on(kernel, &events, &Options::default()).unwrap()
}

pub fn event<'a>(survey: &'a Survey, name: &str) -> &'a Event {
    survey.events().iter().find(|it| it.name == name).unwrap()
}
