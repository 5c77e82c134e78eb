//! Typed indices, and the tables that they index.

use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// An index into one kind of [`Table`].
pub trait Key: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! key {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        // It holds its index plus one, so that an `Option` of it takes no more room.
        pub struct $name(NonZeroU32);

        impl Key for $name {
            #[inline(always)]
            fn new(index: usize) -> Self {
                Self(NonZeroU32::MIN.saturating_add(index as u32))
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                write!(formatter, "{}({})", stringify!($name), self.index())
            }
        }
    };
}

key!(
    /// A pending stop: a pickup, a delivery or a load.
    Node
);
key!(TaskId);
key!(
    /// A vehicle that can still be given work.
    VehicleId
);
key!(DepotId);

/// A task's or a stop's link to a vehicle, which may be one that the problem no longer has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum VehicleRef {
    #[default]
    None,
    /// It has broken down, or is back at its end.
    OutOfService,
    Active(VehicleId),
}

impl VehicleRef {
    #[inline]
    pub fn is_none(self) -> bool {
        self == Self::None
    }

    #[inline]
    pub fn is_some(self) -> bool {
        self != Self::None
    }

    #[inline]
    pub fn is(self, vehicle: VehicleId) -> bool {
        self == Self::Active(vehicle)
    }

    /// Whether it names a vehicle, and not this one.
    #[inline]
    pub fn is_other_than(self, vehicle: VehicleId) -> bool {
        self.is_some() && !self.is(vehicle)
    }

    #[inline]
    pub fn active(self) -> Option<VehicleId> {
        if let Self::Active(vehicle) = self { Some(vehicle) } else { None }
    }
}

/// A list that only its own kind of key can index.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<K, T>(Vec<T>, PhantomData<K>);

impl<K: Key, T> Table<K, T> {
    pub fn filled(value: T, length: usize) -> Self
    where
        T: Clone,
    {
        Self(vec![value; length], PhantomData)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The key that the next value to be pushed gets.
    pub fn next_key(&self) -> K {
        K::new(self.len())
    }

    pub fn push(&mut self, value: T) {
        self.0.push(value);
    }

    pub fn get(&self, key: K) -> Option<&T> {
        self.0.get(key.index())
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = K> + ExactSizeIterator + Clone + use<K, T> {
        (0..self.len()).map(K::new)
    }

    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }

    pub fn iter_mut(&mut self) -> std::slice::IterMut<'_, T> {
        self.0.iter_mut()
    }

    pub fn entries(&self) -> impl Iterator<Item = (K, &T)> + Clone {
        self.keys().zip(&self.0)
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = (K, &mut T)> {
        self.keys().zip(&mut self.0)
    }

    pub fn as_slice(&self) -> &[T] {
        &self.0
    }

    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Table<K, U> {
        self.0.iter().map(convert).collect()
    }
}

impl<K, T> Default for Table<K, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<K, T> FromIterator<T> for Table<K, T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect(), PhantomData)
    }
}

impl<K: Key, T> Index<K> for Table<K, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, key: K) -> &T {
        &self.0[key.index()]
    }
}

impl<K: Key, T> IndexMut<K> for Table<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.0[key.index()]
    }
}
