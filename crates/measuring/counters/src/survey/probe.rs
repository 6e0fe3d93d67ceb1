//! The steps of a survey: encode each event, open it alone, check it, and find it a group.

use serde::{Deserialize, Serialize};

use crate::catalog::{FALLBACK, PORTABLE, Request};
use crate::check::{Check, Outcome};
use crate::group::{Code, Counted, codes_of};
use crate::kernel::Kernel;
use crate::processor::core_pmus;
use crate::table::{self, Entry, EventTable};
use crate::tally::{ATTEMPTS, Tally};
use crate::{Cache, Event, Obstacle, ObstacleKind, Processor, Status, cache};

/// Each group repeats the measured call, so the default set stops here.
const DEFAULT_GROUPS: usize = 3;
/// With this many, the counts in user mode alone push no other event out.
const DEFAULT_GROUPS_WITH_MODES: usize = 8;

/// What probing found.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    pub events: Vec<Event>,
    pub obstacle: Option<Obstacle>,
    pub limits: Vec<Obstacle>,
    pub pmu: Option<String>,
    pub table: Option<String>,
    pub core_type: Option<String>,
    pub kernel_counted: bool,
    pub groups: Vec<Vec<Counted>>,
    /// Every event that has codes, counted or not.
    #[serde(default)]
    pub encoded: Vec<Counted>,
    #[serde(default)]
    pub habits: Vec<String>,
}

/// What a study adds to a survey.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// The caches that checks are sized by, in place of the listed ones.
    pub caches: Option<Vec<Cache>>,
    /// Whether each named event is counted in user mode alone too, as those of the default set are.
    pub splits_modes: bool,
}

/// `None` asks for the default set.
pub fn survey(kernel: &dyn Kernel, requests: Option<Vec<Request>>, options: &Options) -> Findings {
    let cpu = kernel.cpu().unwrap_or(0);
    let processor = Processor::read(kernel, cpu);
    let task_clock = [Code::new(Code::SOFTWARE, 1)];
    let kernel_mode = kernel.open(&task_clock, 0, true).is_ok();
    let listed = || cache::listed(kernel, cpu);
    let mut probe = Probe {
        kernel,
        table: table::find(&processor),
        caches: options.caches.clone().or_else(listed).unwrap_or_default(),
        kernel_mode,
        most_groups: match &requests {
            Some(_) => usize::MAX,
            None if kernel_mode => DEFAULT_GROUPS_WITH_MODES,
            None => DEFAULT_GROUPS,
        },
        processor,
        groups: Vec::new(),
        obstacles: Vec::new(),
        hardware: Vec::new(),
        encoded: Vec::new(),
        habits: Vec::new(),
    };
    let events = match requests {
        Some(requests) => probe.add_all(&requests, options.splits_modes),
        None => probe.add_defaults(),
    };
    probe.finish(events)
}

struct Probe<'a> {
    kernel: &'a dyn Kernel,
    processor: Processor,
    table: Option<EventTable>,
    caches: Vec<Cache>,
    kernel_mode: bool,
    most_groups: usize,
    groups: Vec<Vec<Counted>>,
    /// Those met so far, one of each kind.
    obstacles: Vec<Obstacle>,
    /// The status of each hardware event so far.
    hardware: Vec<Status>,
    encoded: Vec<Counted>,
    habits: Vec<String>,
}

impl Probe<'_> {
    fn add_all(&mut self, requests: &[Request], splits_modes: bool) -> Vec<Event> {
        let is_new = |twin: &Request| requests.iter().all(|named| named.name != twin.name);
        let mut events = Vec::new();
        for request in requests {
            events.push(self.add(request));
            if splits_modes && self.kernel_mode && self.counts(&request.name) {
                let twin = request.in_user_mode().filter(is_new);
                events.extend(twin.map(|twin| self.add(&twin)));
            }
        }
        events
    }

    fn add_defaults(&mut self) -> Vec<Event> {
        let mut events = self.add_all(&PORTABLE.each_ref().map(Request::from), true);
        for (metric, generic) in &FALLBACK {
            if !self.groups.is_empty() && !self.counts(metric) {
                events.push(self.add(&generic.into()));
            }
        }
        events
    }

    fn counts(&self, name: &str) -> bool {
        self.groups.iter().flatten().any(|event| event.name == name)
    }

    fn entry(&self, request: &Request) -> Option<&Entry> {
        self.table.as_ref()?.events.get(request.metric())
    }

    fn encode(&self, request: &Request) -> Vec<Code> {
        let codes: Vec<_> = match self.entry(request) {
            Some(entry) => entry.raw_codes(),
            None => request.code.into_iter().collect(),
        };
        let aim = |code| Code {
            user_only: request.is_user_only(),
            ..self.processor.target(code)
        };
        codes.into_iter().map(aim).collect()
    }

    fn fall_back_if_refused(&mut self, request: &Request) {
        let fallback = self.entry(request).and_then(|entry| entry.fallback.clone());
        let codes = self.encode(request);
        if let (Some(fallback), Some(table)) = (fallback, &mut self.table)
            && self.kernel.open(&codes, 0, self.kernel_mode).is_err()
        {
            table.events.insert(request.metric().to_owned(), *fallback);
        }
    }

    fn add(&mut self, request: &Request) -> Event {
        self.fall_back_if_refused(request);
        let codes = self.encode(request);
        let software = codes.iter().any(|code| code.kind == Code::SOFTWARE);
        let described: Vec<_> = codes.iter().map(Code::to_string).collect();
        let mut encoding = described.join(" + ");
        let mut meaning = request.meaning.to_owned();
        if let Some(entry) = self.entry(request) {
            encoding += &format!(" ({})", entry.from);
            meaning.extend(entry.scope.iter().map(|scope| format!(" ({scope})")));
        }

        let Outcome {
            status,
            detail,
            habit,
        } = self.admit(request, codes);
        if let Some(habit) = habit {
            let sentence = format!("{} {}.", request.metric(), habit.effect());
            if !self.habits.contains(&sentence) {
                self.habits.push(sentence);
            }
        }
        if !software {
            self.hardware.push(status);
            if status.is_counted() {
                meaning += if self.kernel_mode && !request.is_user_only() {
                    "; user and kernel mode"
                } else {
                    "; user mode"
                };
            }
        }
        Event {
            name: request.name.clone(),
            meaning,
            encoding,
            status,
            detail,
        }
    }

    fn admit(&mut self, request: &Request, codes: Vec<Code>) -> Outcome {
        if codes.is_empty() {
            return (Status::Unavailable, self.why_no_codes()).into();
        }
        let event = Counted {
            name: request.name.clone(),
            codes,
        };
        self.encoded.push(event.clone());
        let mut tally = match self.kernel.open(&event.codes, 0, self.kernel_mode) {
            Ok(group) => Tally::new(group),
            Err(error) => return self.meet(Obstacle::from_error(self.kernel, &error)).into(),
        };
        if !is_scheduled(&mut tally) {
            return self.meet(Obstacle::never_scheduled(self.kernel)).into();
        }
        let habit = self.entry(request).and_then(|entry| entry.habit);
        let mut outcome = request
            .check
            .run(self.kernel, &mut tally, &self.caches, habit);
        drop(tally);
        // An event with no check of its own would pass a dead PMU's zeros on.
        let is_hardware = event.codes[0].kind != Code::SOFTWARE;
        if outcome.status == Status::Unchecked && is_hardware && self.is_dead() {
            let why = "the PMU miscounts both cycles and instructions";
            return (Status::FailedCheck, why.to_owned()).into();
        }
        let has_passed = outcome.status == Status::Ok;
        if has_passed && request.is_user_only() && self.ignores_modes() {
            let why = "the PMU counts kernel mode even when told not to";
            return (Status::FailedCheck, why.to_owned()).into();
        }
        let level_varies = self.entry(request).is_some_and(|it| it.level_varies);
        if has_passed && level_varies && request.check.skips_a_level_trial(&self.caches) {
            outcome.status = Status::Unchecked;
        }
        if outcome.status.is_counted()
            && let Err(refused) = self.place(event, request.metric())
        {
            return refused.into();
        }
        outcome
    }

    fn is_dead(&self) -> bool {
        let mut basics = PORTABLE[..2].iter();
        basics.all(|event| self.fails(&event.into(), event.check))
    }

    fn ignores_modes(&self) -> bool {
        let instructions = Request::from(&PORTABLE[1]).in_user_mode();
        instructions.is_some_and(|it| self.fails(&it, Check::InstructionsWithoutKernel))
    }

    fn fails(&self, request: &Request, check: Check) -> bool {
        let group = self.kernel.open(&self.encode(request), 0, self.kernel_mode);
        group.is_ok_and(|group| {
            let outcome = check.run(self.kernel, &mut Tally::new(group), &[], None);
            outcome.status == Status::FailedCheck
        })
    }

    fn why_no_codes(&mut self) -> String {
        let cycles = [self.processor.target(Code::new(Code::HARDWARE, 0))];
        if let Err(error) = self.kernel.open(&cycles, 0, self.kernel_mode) {
            return self.meet(Obstacle::from_error(self.kernel, &error)).1;
        }
        match (&self.table, &self.processor.id) {
            (Some(table), _) => format!("{} has no event with this meaning", table.name),
            (None, Some(id)) => format!("there is no event table for this processor ({id})"),
            (None, None) => "there is no event table for this processor".to_owned(),
        }
    }

    fn meet(&mut self, obstacle: Obstacle) -> (Status, String) {
        let cause = obstacle.cause.clone();
        if self.obstacles.iter().all(|met| met.kind != obstacle.kind) {
            self.obstacles.push(obstacle);
        }
        (Status::Unavailable, cause)
    }

    /// Finds the event a group. One in user mode alone goes with the `plain` event where the two
    /// fit, so that their difference is the kernel's part of a single call.
    fn place(&mut self, event: Counted, plain: &str) -> Result<(), (Status, String)> {
        // A meter holds every group open at once, and so needs this many descriptors.
        let all = self.groups.iter().map(|group| codes_of(group));
        let held: Result<Vec<_>, _> = all
            .chain([event.codes.clone()])
            .map(|codes| self.kernel.open(&codes, 0, self.kernel_mode))
            .collect();
        if let Err(error) = held.map(drop) {
            return Err(self.meet(Obstacle::from_error(self.kernel, &error)));
        }
        let mut others = self.groups.clone();
        let mut pair: Vec<_> = others
            .iter_mut()
            .flat_map(|group| group.extract_if(.., |placed| placed.name == plain))
            .collect();
        others.retain(|group| !group.is_empty());
        pair.push(event.clone());
        let together = (pair.len() == 2 && self.run_together(&pair))
            .then(|| self.first_fit(others, pair))
            .flatten();
        let groups = together.or_else(|| self.first_fit(self.groups.clone(), vec![event]));
        let why = "it works, but the default set has no room for it: ask for it by name";
        self.groups = groups.ok_or((Status::Unavailable, why.to_owned()))?;
        Ok(())
    }

    /// `groups` with `events` in the first that still runs with them, or else in a new one.
    fn first_fit(
        &self,
        mut groups: Vec<Vec<Counted>>,
        events: Vec<Counted>,
    ) -> Option<Vec<Vec<Counted>>> {
        let fits = |group: &Vec<Counted>| self.run_together(&[&group[..], &events].concat());
        match groups.iter().position(fits) {
            Some(index) => groups[index].extend(events),
            None if groups.len() < self.most_groups => groups.push(events),
            None => return None,
        }
        Some(groups)
    }

    /// A group that opens may yet never be scheduled, so only a trial tells. That is no obstacle:
    /// Arm's driver opens groups that are one event too large.
    fn run_together(&self, events: &[Counted]) -> bool {
        let group = self.kernel.open(&codes_of(events), 0, self.kernel_mode);
        group.is_ok_and(|group| is_scheduled(&mut Tally::new(group)))
    }

    fn finish(mut self, events: Vec<Event>) -> Findings {
        let counting = self.hardware.iter().any(|status| status.is_counted());
        if self.hardware.contains(&Status::FailedCheck) && !counting {
            self.obstacles.insert(0, Obstacle::broken_pmu());
        }
        let blocked = !counting && !self.hardware.is_empty();
        // Lifting a restriction would not help a machine that has no PMU, so that comes first.
        let no_pmu = core_pmus(self.kernel).is_some_and(|pmus| pmus.is_empty());
        if blocked && no_pmu && !self.hardware.contains(&Status::FailedCheck) {
            self.obstacles.retain(|met| met.kind != ObstacleKind::NoPmu);
            self.obstacles.insert(0, Obstacle::no_pmu(self.kernel));
        }
        let obstacle = blocked.then(|| match self.obstacles.is_empty() {
            true => Obstacle::no_events(),
            false => self.obstacles.remove(0),
        });
        if counting {
            let kernel_mode = Obstacle::user_mode_only(self.kernel).filter(|_| !self.kernel_mode);
            for limit in [Obstacle::watchdog(self.kernel), kernel_mode]
                .into_iter()
                .flatten()
            {
                self.meet(limit);
            }
        }
        // An event that the PMU lacks says so itself.
        self.obstacles
            .retain(|met| met.kind != ObstacleKind::UnsupportedEvents);
        let pmu = self.processor.pmu.map_or("cpu".to_owned(), |pmu| pmu.name);
        Findings {
            events,
            obstacle,
            limits: self.obstacles,
            pmu: counting.then_some(pmu),
            table: self
                .table
                .map(|table| format!("{} ({})", table.name, table.source)),
            core_type: self.processor.core_type,
            kernel_counted: self.kernel_mode && !self.groups.is_empty(),
            groups: self.groups,
            encoded: self.encoded,
            habits: self.habits,
        }
    }
}

fn is_scheduled(tally: &mut Tally) -> bool {
    (0..ATTEMPTS).any(|_| {
        let started = tally.group.enable();
        for step in 0..10_000 {
            std::hint::black_box(step);
        }
        let switched = started.and(tally.group.disable());
        tally.take(false).is_ok() && switched.is_ok()
    })
}
