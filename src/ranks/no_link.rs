//! A build without MPI never has a link to other ranks.

pub enum Link {}

pub fn lock() -> Option<Box<Link>> {
    None
}

impl Link {
    pub fn send<T, R>(&self, _: usize, _: &[T], _: impl FnOnce() -> R) -> R {
        match *self {}
    }

    pub fn receive<T>(&self, _: usize) -> Vec<T> {
        match *self {}
    }
}
