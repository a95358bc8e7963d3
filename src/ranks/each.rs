//! The arguments of collective functions that are not copied to the other ranks.

use super::Team;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The call that kept a value, and its turn within that call.
pub(super) type Id = (u64, u32);

#[derive(Default)]
struct Shelf {
    kept: BTreeMap<Id, Arc<dyn Any + Send + Sync>>,
    /// Those that rank 0 has let go since the last call.
    released: Vec<Id>,
}

fn shelf() -> MutexGuard<'static, Shelf> {
    static SHELF: Mutex<Shelf> = Mutex::new(Shelf { kept: BTreeMap::new(), released: Vec::new() });
    SHELF.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn take_released() -> Vec<Id> {
    std::mem::take(&mut shelf().released)
}

/// All ranks do so at the start of the same call, since MUMPS must be ended by all together.
pub(super) fn drop_released(ids: &[Id]) {
    for id in ids {
        let value = shelf().kept.remove(id);
        drop(value);
    }
}

struct Ticket(Id);

impl Drop for Ticket {
    fn drop(&mut self) {
        if super::place().rank == 0 {
            shelf().released.push(self.0);
        }
    }
}

/// A value of which each rank has its own. As an argument it stands for that of the rank which receives it.
pub struct Each<T> {
    // Dropped before the ticket, so that the shelf has the last reference.
    value: Arc<T>,
    /// None in a serial run.
    ticket: Option<Arc<Ticket>>,
}

impl Team<'_> {
    /// The ranks keep their values for as long as rank 0 holds the result.
    pub fn keep<T: Send + Sync + 'static>(&self, value: T) -> Each<T> {
        let (value, id) = (Arc::new(value), (self.call, self.kept.replace(self.kept.get() + 1)));
        let ticket = self.link.map(|_| {
            shelf().kept.insert(id, value.clone());
            Arc::new(Ticket(id))
        });
        Each { value, ticket }
    }
}

impl<T> Clone for Each<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), ticket: self.ticket.clone() }
    }
}

impl<T> std::ops::Deref for Each<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Serialize for Each<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.ticket.as_ref().expect("there are several ranks").0.serialize(serializer)
    }
}

impl<'de, T: Send + Sync + 'static> Deserialize<'de> for Each<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let id = Id::deserialize(deserializer)?;
        let value = shelf().kept[&id].clone().downcast().expect("all ranks keep values of one type");
        Ok(Self { value, ticket: Some(Arc::new(Ticket(id))) })
    }
}

/// What only rank 0 has.
pub struct Leading<T>(pub Option<T>);

impl<T> Serialize for Leading<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ().serialize(serializer)
    }
}

impl<'de, T> Deserialize<'de> for Leading<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <()>::deserialize(deserializer).map(|()| Self(None))
    }
}

impl<T> From<T> for Leading<T> {
    fn from(value: T) -> Self {
        Self(Some(value))
    }
}
