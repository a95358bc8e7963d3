//! Rank 0 calls a function, and all ranks run it.

use super::each::{self, Id};
use super::link::{self, Link};
use super::team::{Team, Word, decode, encode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Runs `function(team, arguments)` on all ranks, and gives the result of rank 0. The others get a copy of the arguments.
///
/// Threads take turns at this. So the function must not call it again, and no task of rayon's may wait for its turn.
macro_rules! together {
    ($function:path, $arguments:expr) => {{
        const NAME: &str = concat!(module_path!(), "::", stringify!($function));
        inventory::submit! {
            $crate::ranks::Collective {
                name: NAME,
                serve: |team, call| $crate::ranks::serve_call(team, $function, call),
            }
        }
        $crate::ranks::lead_call(NAME, $function, $arguments)
    }};
}
pub(crate) use together;

/// A function that the other ranks can find by its name.
#[cfg_attr(not(feature = "mpi"), expect(dead_code))]
pub struct Collective {
    pub name: &'static str,
    pub serve: fn(&Team, &[Word]),
}

inventory::collect!(Collective);

#[derive(Serialize, Deserialize)]
struct Header {
    /// None ends the run.
    name: Option<String>,
    number: u64,
    released: Vec<Id>,
}

fn begin<'a>(link: &'a Link, name: Option<&str>, arguments: &impl Serialize) -> Team<'a> {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    let (number, released) = (CALLS.fetch_add(1, Relaxed), each::take_released());
    let (header, team) =
        (Header { name: name.map(String::from), number, released }, Team::new(Some(link), number));
    team.broadcast(0, &mut encode(&(&header, arguments)));
    each::drop_released(&header.released);
    team
}

pub fn lead_call<A: Serialize, R>(name: &str, function: impl FnOnce(&Team, A) -> R, arguments: A) -> R {
    match link::lock() {
        Some(link) => function(&begin(&link, Some(name), &arguments), arguments),
        None => function(&Team::alone(), arguments),
    }
}

pub fn serve_call<A: DeserializeOwned, R>(team: &Team, function: impl FnOnce(&Team, A) -> R, call: &[Word]) {
    function(team, decode::<(Header, A)>(call).1);
}

/// The life of every rank but the first.
#[cfg(feature = "mpi")]
pub(super) fn serve(link: &Link) {
    loop {
        let mut call = Vec::new();
        Team::new(Some(link), 0).broadcast(0, &mut call);
        let Header { name, number, released } = decode(&call);
        each::drop_released(&released);
        let Some(name) = name else { return };
        let collective = inventory::iter::<Collective>().find(|collective| collective.name == name);
        let serve = collective.expect("all ranks run the same version of cicatrix").serve;
        serve(&Team::new(Some(link), number), &call);
    }
}

/// Ends [`serve`].
#[cfg(feature = "mpi")]
pub(super) fn dismiss(link: &Link) {
    begin(link, None, &());
}
