//! Each way of writing is credited with its own effect.

use maxsq_made_up::{MadeUp, built, design};
use maxsq_record::Solver;
use maxsq_study::styles::{Departure, Styles};

#[test]
fn effects_and_unreached_figures_follow_the_record() {
    let mut solvers = Vec::new();
    for build in ["c++ -O0", "c++ -O2"] {
        let styled = |base| Solver {
            style: Some("author".into()),
            ..built(base, build)
        };
        let nested = Solver {
            name: format!("nested in {build}"),
            spelling: [("min".into(), "nested".into())].into(),
            ..styled("dp-full")
        };
        solvers.extend([styled("dp-full"), nested, styled("frequency")]);
    }
    let data = MadeUp::new(&[])
        .part(design("main", &[100], &[0.1, 0.9], 4), solvers)
        .timed(|call| {
            match (
                &*call.solver.base,
                call.solver.is_optimised(),
                call.solver.spelt("min"),
            ) {
                ("frequency", ..) => 1.0,
                (_, true, _) => 1.5,
                (_, _, "nested") => 2.4,
                _ => 3.0,
            }
        })
        .dataset();
    let styles = Styles::of(&data).unwrap();
    let percent = |effect: Option<maxsq_analysis::Estimate>| {
        effect.map(|effect| (100.0 * effect.value).round())
    };
    assert_eq!(
        percent(styles.effect_of(Departure::all()[0], "c++ -O0")),
        Some(80.0)
    );
    assert_eq!(
        percent(styles.effect_of(Departure::all()[0], "c++ -O2")),
        Some(100.0)
    );
    assert_eq!(styles.effect_of(Departure::all()[1], "c++ -O0"), None);
    assert_eq!(
        percent(styles.build_effect("c++ -O0", "c++ -O2")),
        Some(56.0)
    );
    let mean = &styles.reach()[0];
    assert_eq!(
        (mean.paper, mean.near, percent(Some(mean.highest))),
        (3.32, 1, Some(300.0))
    );
}
