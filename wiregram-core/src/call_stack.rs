//! For recursion that has to watch how much of the thread's stack it takes.

/// About where the top of the stack is.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn stack_address() -> usize {
    let local = 0u8;
    std::ptr::from_ref(&local).addr()
}
