//! Working memory that a thread keeps from one call to the next. Setting it up anew would take
//! longer than decomposing a short signal.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

/// The most values of a type that a thread keeps, and the most numbers that one may have grown by.
const MOST_SPARES: usize = 4;
const MOST_NUMBERS: usize = 1 << 17;

/// Boxes, as a value is lent out without being moved.
pub(crate) type SpareList<T> = RefCell<Vec<Box<T>>>;
pub(crate) type Spares<T> = LocalKey<SpareList<T>>;

pub(crate) trait Reusable: Sized + 'static {
    fn spares() -> &'static Spares<Self>;

    /// About how many numbers its lists have room for.
    fn numbers(&self) -> usize;
}

/// A value that goes back to the thread's spares when it is dropped. It may hold anything at first.
#[derive(Debug)]
pub(crate) struct Borrowed<T: Reusable>(Option<Box<T>>);

impl<T: Reusable> Borrowed<T> {
    pub(crate) fn new(make: impl FnOnce() -> T) -> Self {
        /// Apart, so that the usual call needs no room for a whole value on the stack.
        #[cold]
        #[inline(never)]
        fn boxed<T>(make: impl FnOnce() -> T) -> Box<T> {
            Box::new(make())
        }
        let spare = T::spares().try_with(|spares| spares.borrow_mut().pop()).ok().flatten();
        Self(Some(spare.unwrap_or_else(|| boxed(make))))
    }
}

impl<T: Reusable> Drop for Borrowed<T> {
    fn drop(&mut self) {
        let value = self.0.take().filter(|value| value.numbers() <= MOST_NUMBERS);
        // A thread that is ending keeps nothing.
        _ = T::spares().try_with(|spares| {
            let mut spares = spares.borrow_mut();
            if spares.len() < MOST_SPARES {
                spares.extend(value);
            }
        });
    }
}

impl<T: Reusable> Deref for Borrowed<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect("it is only taken when dropped")
    }
}

impl<T: Reusable> DerefMut for Borrowed<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("it is only taken when dropped")
    }
}
