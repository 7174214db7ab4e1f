//! π's first digits in each radix, by which the reader finds the numbers in a file.

use std::sync::LazyLock;

use rayon::ThreadPoolBuilder;

use crate::arith::{Control, Radix};
use crate::base::Base;
use crate::checker::reader::{Known, Prefixes};
use crate::series::{Engine, Request};

/// The first digits, computed on first use in a few milliseconds.
pub static PREFIXES: LazyLock<Prefixes> = LazyLock::new(|| {
    let indices = Known::around(0);
    let series = "chudnovsky".parse().expect("a named series");
    let thread = ThreadPoolBuilder::new().num_threads(1).build();
    let stored = Radix::ALL.map(|radix| {
        let request = Request { series, digits: indices.end, radix, witness: true };
        let compute = || Engine::default().compute(request, &Control::default());
        // A panic here would poison the lock for good, so if no thread can be started, compute on the caller's.
        let run = thread.as_ref().map_or_else(|_| compute(), |thread| thread.install(compute));
        run.expect("a short run that nobody can cancel").digits
    });
    Prefixes::new(Base::NAMES.map(|(_, base)| {
        let digits = base.pick_indices(&stored[base.radix() as usize], 0, indices.end as usize);
        Known { radix: base.number(), indices: indices.clone(), digits }
    }))
});
