//! How a trial's state is stored. The commonest trials get arrays of a size known at compile time,
//! so that their loops unroll into registers; the code that runs on them is the same.

use std::marker::PhantomData;

use crate::design::Design;
use crate::design::rule::{Rule, Variant};
use crate::lanes::{Arm, ArmMasks, Counter, Lanes, copies};
use crate::outcome::Family;

pub(crate) trait Shape: Clone {
    type Family: Family;
    type PerArm<T: Clone>: AsRef<[T]> + AsMut<[T]> + Clone;
    type Places: Places;
    /// Storage on the heap, which the fixed shapes go without.
    type Extra<T: Copy>: AsRef<[T]> + AsMut<[T]> + Clone;
    type Arm<V: Lanes>: Arm<V>;
    type Counter<V: Lanes>: Counter<V>;
    type Rule: Variant;
    /// Whether the trial may have factors or a calendar, by which its lanes fall out of step.
    const FACTORS: bool;
    /// Whether the trial needs no function call: every outcome is known at once, there is no drift,
    /// and any target has inline weights and is recomputed for every patient.
    const BARE: bool;

    #[inline(always)]
    fn rule(design: &Design) -> &Self::Rule {
        Self::Rule::of(&design.rule)
            .unwrap_or_else(|| unreachable!("a shape is chosen by its rule"))
    }

    /// Runs `work` as a function of its own, unless that would take the state out of registers. The
    /// time to compile a function grows faster than its length.
    #[inline(always)]
    fn apart<V: Lanes, R>(zero: V, work: impl FnOnce() -> R) -> R {
        if const { Self::FACTORS } { zero.outlined(work) } else { work() }
    }

    /// As [`Self::per_arm`], for what may own memory.
    fn cloned<T: Clone>(arms: usize, value: T) -> Self::PerArm<T>;
    fn extra<T: Copy>(count: usize, value: T) -> Self::Extra<T>;
    fn per_arm<T: Copy>(arms: usize, value: T) -> Self::PerArm<T>;
}

/// The strata that an allocator holds.
pub(crate) trait Places: Clone {
    type Of<T: Clone>: AsRef<[T]> + AsMut<[T]> + Clone;
    const SEVERAL: bool;

    fn of<T: Clone>(strata: usize, value: T) -> Self::Of<T>;
}

/// The only stratum, or the one taken down from [`Shelves`](super::Shelves).
#[derive(Clone)]
pub(crate) struct OnePlace;

impl Places for OnePlace {
    type Of<T: Clone> = [T; 1];
    const SEVERAL: bool = false;

    #[inline(always)]
    fn of<T: Clone>(_: usize, value: T) -> [T; 1] {
        [value]
    }
}

#[derive(Clone)]
pub(crate) struct EveryPlace;

impl Places for EveryPlace {
    type Of<T: Clone> = Vec<T>;
    const SEVERAL: bool = true;

    #[inline(always)]
    fn of<T: Clone>(strata: usize, value: T) -> Vec<T> {
        copies(value, strata)
    }
}

/// One stratum, `ARMS` arms, outcomes of the family `F`, and the rule `R`.
#[derive(Clone)]
pub(crate) struct Fixed<F, const ARMS: usize, R, const BARE: bool>(PhantomData<(F, R)>);

pub(crate) type TwoArms<F> = Fixed<F, 2, Rule, false>;
pub(crate) type Bare<F, const ARMS: usize, R> = Fixed<F, ARMS, R, true>;

impl<F: Family, const ARMS: usize, R: Variant, const BARE: bool> Shape for Fixed<F, ARMS, R, BARE> {
    type Family = F;
    type PerArm<T: Clone> = [T; ARMS];
    type Places = OnePlace;
    type Extra<T: Copy> = [T; 0];
    type Arm<V: Lanes> = ArmMasks<V, ARMS>;
    type Counter<V: Lanes> = usize;
    type Rule = R;
    const FACTORS: bool = false;
    const BARE: bool = BARE;

    #[inline(always)]
    fn cloned<T: Clone>(_: usize, value: T) -> [T; ARMS] {
        std::array::from_fn(
            #[inline(always)]
            |_| value.clone(),
        )
    }
    #[inline(always)]
    fn extra<T: Copy>(_: usize, _: T) -> [T; 0] {
        []
    }
    #[inline(always)]
    fn per_arm<T: Copy>(_: usize, value: T) -> [T; ARMS] {
        [value; ARMS]
    }
}

#[derive(Clone)]
pub(crate) struct AnyShape<F, P = EveryPlace>(PhantomData<(F, P)>);

impl<F: Family, P: Places> Shape for AnyShape<F, P> {
    type Family = F;
    type PerArm<T: Clone> = Vec<T>;
    type Places = P;
    type Extra<T: Copy> = Vec<T>;
    type Arm<V: Lanes> = V;
    type Counter<V: Lanes> = V;
    type Rule = Rule;
    const FACTORS: bool = true;
    const BARE: bool = false;

    #[inline(always)]
    fn cloned<T: Clone>(arms: usize, value: T) -> Vec<T> {
        copies(value, arms)
    }
    #[inline(always)]
    fn extra<T: Copy>(count: usize, value: T) -> Vec<T> {
        copies(value, count)
    }
    #[inline(always)]
    fn per_arm<T: Copy>(arms: usize, value: T) -> Vec<T> {
        copies(value, arms)
    }
}
