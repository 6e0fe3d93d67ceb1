//! Settings and conditions that disturb timings.

use maxsq_record::Machine;
use serde::Serialize;

/// Above this load average, other work is likely to share a core or a cache with a run.
const QUIET_LOAD: f64 = 0.5;

#[derive(Serialize)]
pub struct Source {
    pub name: &'static str,
    /// `None` if the system does not tell.
    pub state: Option<String>,
    /// `None` unless the state disturbs timings.
    pub remedy: Option<&'static str>,
}

/// The load average of the last minute.
pub fn load() -> Option<f64> {
    let text = std::fs::read_to_string("/proc/loadavg").ok()?;
    text.split(' ').next()?.parse().ok()
}

pub fn sources(machine: &Machine, load: Option<f64>) -> Vec<Source> {
    let source = |name, state: Option<(String, bool)>, remedy| Source {
        name,
        remedy: state
            .as_ref()
            .and_then(|(_, noisy)| noisy.then_some(remedy)),
        state: state.map(|(state, _)| state),
    };
    let switch = |on: bool| (if on { "on" } else { "off" }.to_owned(), on);
    let unless = |quiet: &'static str| move |state: &String| (state.clone(), state != quiet);
    let hypervisor = machine.hypervisor.clone().unwrap_or("none detected".into());
    vec![
        source(
            "governor",
            machine.governor.as_ref().map(unless("performance")),
            "The clock follows the load. Run `sudo cpupower frequency-set -g performance`.",
        ),
        source(
            "turbo",
            machine.turbo.map(switch),
            "The clock follows the temperature. Under /sys/devices/system/cpu, write 1 to \
             intel_pstate/no_turbo or 0 to cpufreq/boost, whichever exists.",
        ),
        source(
            "smt",
            machine.smt.map(switch),
            "A sibling thread shares the core and its caches. Keep the machine idle, or run \
             `echo off | sudo tee /sys/devices/system/cpu/smt/control`.",
        ),
        source(
            "load",
            load.map(|load| (format!("{load:.2}"), load > QUIET_LOAD)),
            "Other work is running. Stop it, or wait for it to end.",
        ),
        source(
            "CPU quota",
            Some(match machine.cpu_quota {
                Some(quota) => (format!("{quota:.2} CPUs"), quota < f64::from(machine.cpus)),
                None => ("none".to_owned(), false),
            }),
            "A control group stops every thread once its time is used up. Limit the CPUs instead, \
             as with `docker run --cpuset-cpus`.",
        ),
        source(
            "hypervisor",
            Some((hypervisor, machine.hypervisor.is_some())),
            "Other guests may share cores and caches, and page faults cost more. Confirm results \
             on bare metal.",
        ),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noisy(machine: &Machine, load: Option<f64>) -> Vec<&'static str> {
        let sources = sources(machine, load).into_iter();
        sources
            .filter_map(|it| it.remedy.and(Some(it.name)))
            .collect()
    }

    #[test]
    fn only_disturbing_states_get_a_remedy() {
        let mut machine = Machine::default();
        assert!(noisy(&machine, None).is_empty());
        machine.governor = Some("performance".into());
        machine.turbo = Some(false);
        machine.smt = Some(true);
        assert_eq!(noisy(&machine, Some(0.1)), ["smt"]);
        machine.governor = Some("schedutil".into());
        machine.cpus = 8;
        machine.cpu_quota = Some(1.0);
        machine.hypervisor = Some("KVM".into());
        machine.turbo = Some(true);
        machine.smt = Some(false);
        assert_eq!(
            noisy(&machine, Some(3.0)),
            ["governor", "turbo", "load", "CPU quota", "hypervisor"]
        );
    }
}
