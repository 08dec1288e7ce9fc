//! The index's lists, held to a budget: two bytes of input can stand for a hundred in memory.

use std::{cell::Cell, fmt, marker::PhantomData};

use aird_format::{Error, Result};
use serde::{
    Deserialize, Deserializer, Serializer,
    de::{self, SeqAccess, Visitor},
};

const BUDGET_BYTES: usize = 1 << 28;

thread_local! {
    // Derived deserializers cannot carry state, so the tally lives beside them.
    static SPENT: Cell<usize> = const { Cell::new(0) };
}

/// Runs one parse on a fresh budget.
pub(super) fn with_budget<T>(parse: impl FnOnce() -> Result<T>) -> Result<T> {
    SPENT.set(0);
    parse().map_err(|error| check_budget().err().unwrap_or(error))
}

fn check_budget() -> Result<()> {
    if SPENT.get() > BUDGET_BYTES {
        return Err(Error::limit(format!(
            "the index's lists take more than {BUDGET_BYTES} bytes of memory"
        )));
    }
    Ok(())
}

pub(super) fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    if list.len() == list.capacity() {
        let more = (list.len() / 2).max(4);
        SPENT.set(SPENT.get() + more * size_of::<T>());
        check_budget()?;
        list.reserve_exact(more);
    }
    list.push(item);
    Ok(())
}

/// Reads `null` as the type's default.
pub(super) fn or_default<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + Default,
{
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

/// What a list's item may be, given how C# prints a missing or odd one.
pub(crate) trait Item<'de>: Deserialize<'de> {
    fn read<A: SeqAccess<'de>>(items: &mut A) -> Result<Option<Self>, A::Error> {
        items.next_element()
    }
}

impl Item<'_> for u32 {}
impl Item<'_> for u64 {}
impl Item<'_> for super::Block {}
impl Item<'_> for super::Compressor {}
impl Item<'_> for super::Instrument {}

impl<'de> Item<'de> for super::Window {
    fn read<A: SeqAccess<'de>>(items: &mut A) -> Result<Option<Self>, A::Error> {
        Ok(items.next_element()?.map(Option::unwrap_or_default))
    }
}

impl<'de> Item<'de> for String {
    fn read<A: SeqAccess<'de>>(items: &mut A) -> Result<Option<Self>, A::Error> {
        Ok(items.next_element()?.map(Option::unwrap_or_default))
    }
}

impl<'de> Item<'de> for f64 {
    fn read<A: SeqAccess<'de>>(items: &mut A) -> Result<Option<Self>, A::Error> {
        Ok(items.next_element()?.map(|Number(number)| number))
    }
}

/// A number, a number in quotes such as `"NaN"`, or `null` for NaN.
struct Number(f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Number(f64::NAN))
    }
}

impl Visitor<'_> for Number {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self, E> {
        Ok(Self(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self, E> {
        Ok(Self(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self, E> {
        Ok(Self(number as f64))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        let refuse = |_| E::custom("expected a number, found text");
        text.parse().map(Self).map_err(refuse)
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
}

/// Reads a list within the budget, and `null` as an empty one.
pub(super) fn list<'de, D: Deserializer<'de>, T: Item<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    struct List<T>(PhantomData<T>);

    impl<'de, T: Item<'de>> Visitor<'de> for List<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list")
        }

        fn visit_unit<E>(self) -> Result<Vec<T>, E> {
            Ok(Vec::new())
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<T>, A::Error> {
            let mut list = Vec::new();
            while let Some(item) = T::read(&mut items)? {
                push(&mut list, item).map_err(de::Error::custom)?;
            }
            Ok(list)
        }
    }

    deserializer.deserialize_any(List(PhantomData))
}

/// The SDKs hold total ion currents as 64-bit integers.
pub(super) fn as_integers<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values.iter().map(|value| value.round_ties_even() as i64))
}
