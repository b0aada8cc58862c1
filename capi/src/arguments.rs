//! Checks what C passes. Each error names the argument as the header does.
//!
//! Messages are made in functions of their own, so that a call which passes its checks prepares none.

use std::mem::MaybeUninit;
use std::{ptr, slice};

use bytemuck::CheckedBitPattern;

use crate::status::{Failure, MocStatus, Outcome};

#[cold]
#[inline(never)]
fn null(name: &str) -> Failure {
    Failure::new(MocStatus::NullPointer, format_args!("{name} is null"))
}

#[inline]
pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| null(name))
}

/// Writes a new handle to `out`, or null if `make` fails.
pub(crate) fn create<T>(
    out: Option<&mut MaybeUninit<*mut T>>,
    name: &str,
    make: impl FnOnce() -> Outcome<T>,
) -> Outcome {
    let out = given(out, name)?.write(ptr::null_mut());
    *out = Box::into_raw(Box::new(make()?));
    Ok(())
}

/// Writes a result that the caller may not want.
#[inline]
pub(crate) fn offer<T>(out: Option<&mut MaybeUninit<T>>, value: T) {
    if let Some(out) = out {
        out.write(value);
    }
}

/// Only for values that came from C, or were initialised.
#[inline]
pub(crate) fn variant<E: CheckedBitPattern<Bits = u32>>(value: &MaybeUninit<E>, name: &str) -> Outcome<E> {
    // SAFETY: `E` has the layout of its `Bits`, and the caller in C has set them.
    let bits = unsafe { value.as_ptr().cast::<u32>().read() };
    bytemuck::checked::try_cast(bits).map_err(|_| unknown_constant(name, bits))
}

#[cold]
#[inline(never)]
fn unknown_constant(name: &str, bits: u32) -> Failure {
    Failure::invalid(format_args!("{name} is {bits}, which is not one of its constants"))
}

#[inline]
fn check_array<T>(first: *const T, count: usize, name: &str) -> Outcome {
    if first.is_null() {
        Err(null(name))
    } else if !first.is_aligned() {
        Err(misaligned(name, align_of::<T>()))
    } else if count > isize::MAX.cast_unsigned() / size_of::<T>() {
        Err(too_large(name))
    } else {
        Ok(())
    }
}

#[cold]
#[inline(never)]
fn misaligned(name: &str, alignment: usize) -> Failure {
    Failure::invalid(format_args!("{name} is not aligned to {alignment} bytes"))
}

#[cold]
#[inline(never)]
fn too_large(name: &str) -> Failure {
    Failure::new(MocStatus::TooMany, format_args!("{name} would be larger than memory"))
}

/// An empty array may be null.
#[inline]
pub(crate) unsafe fn array<'a, T>(first: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check_array(first, count, name)?;
    // SAFETY: the checks above, and the pointer rule.
    Ok(unsafe { slice::from_raw_parts(first, count) })
}

#[inline]
pub(crate) unsafe fn array_mut<'a, T>(first: *mut T, count: usize, name: &str) -> Outcome<&'a mut [T]> {
    if count == 0 {
        return Ok(&mut []);
    }
    check_array(first, count, name)?;
    // SAFETY: the checks above, and the pointer rule.
    Ok(unsafe { slice::from_raw_parts_mut(first, count) })
}

/// An array for results, which may hold anything before.
#[inline]
pub(crate) unsafe fn filled<'a, T: Copy>(first: *mut T, count: usize, value: T, name: &str) -> Outcome<&'a mut [T]> {
    // SAFETY: the pointer rule.
    let elements = unsafe { array_mut(first.cast::<MaybeUninit<T>>(), count, name) }?;
    elements.fill(MaybeUninit::new(value));
    // SAFETY: every element has just been written.
    Ok(unsafe { &mut *(ptr::from_mut(elements) as *mut [T]) })
}

/// Copies `items` to an array that must have room for all `count` of them.
pub(crate) unsafe fn copy_out<T>(
    items: impl Iterator<Item = T>,
    count: usize,
    first: *mut T,
    capacity: usize,
    name: &str,
) -> Outcome {
    if capacity < count {
        return Err(Failure::invalid(format_args!("{name} has room for {capacity}, but there are {count}")));
    }
    // SAFETY: the pointer rule.
    let places = unsafe { array_mut(first.cast::<MaybeUninit<T>>(), count, name) }?;
    places.iter_mut().zip(items).for_each(|(place, item)| _ = place.write(item));
    Ok(())
}

#[inline]
pub(crate) unsafe fn numbers<T: Copy, const N: usize>(first: *const T, name: &str) -> Outcome<[T; N]> {
    // SAFETY: the pointer rule.
    Ok(unsafe { array(first.cast::<[T; N]>(), 1, name) }?[0])
}

/// Converts `inputs` a run at a time on the stack, so that a batch allocates nothing.
pub(crate) fn in_runs<I: Copy, T: From<I> + Copy + Default, A>(
    inputs: &[I],
    answers: &mut [A],
    mut answer: impl FnMut(&[T], &mut [A]) -> Outcome,
) -> Outcome {
    const RUN: usize = 128;
    if let [only] = *inputs {
        return answer(&[only.into()], answers);
    }
    let mut run = [T::default(); RUN];
    inputs.chunks(RUN).zip(answers.chunks_mut(RUN)).try_for_each(|(inputs, answers)| {
        run.iter_mut().zip(inputs).for_each(|(converted, &input)| *converted = input.into());
        answer(&run[..inputs.len()], answers)
    })
}
