//! The playground's engine, for WebAssembly. `page/worker.js` writes a request in JSON to a buffer,
//! and reads the answer from the same.

mod session;

use std::cell::RefCell;

use serde_json::json;

use session::Session;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static SESSION: RefCell<Session> = RefCell::default();
}

/// Gives the buffer `length` bytes, and tells where they are.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer with its answer, and tells how long that is.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let answer = match serde_json::from_slice(buffer) {
            Ok(request) => SESSION.with_borrow_mut(|session| session.answer(&request)),
            Err(error) => json!({ "error": { "message": error.to_string() } }),
        };
        *buffer = answer.to_string().into_bytes();
        buffer.len()
    })
}
