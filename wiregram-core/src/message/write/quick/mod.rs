//! Writes a message with straight code, and a proof in place of reading it back.
//!
//! - `template` turns a variant's plan into `steps` that never go back. The derive emits them as code.
//! - `proof` shows once that the parser reads all that this code can write as it was meant, provided that
//!   each place holds only what its `spelling` accepts.
//! - The code has each `site` `check` that, and spells each `number` into the `output`.
//!
//! Whatever is not proved, or fails a check, is left to the machine.

mod check;
mod number;
mod output;
mod proof;
mod site;
mod spelling;
mod steps;
mod template;

use bytes::BytesMut;

pub use number::{Flags, Form, byte_set, solve};
pub use output::give_up;
pub use site::{Cursor, Proof, Setting, Site};
pub use steps::{Amount, Measure, Place, Step, Way};
pub use template::Template;

use super::Value;
use crate::message::field::Encode;
use crate::message::schema::Schema;
use crate::parser::LARGEST_FRAME;

/// The code of a type's templates. It gives up with `None`, and may have written anything by then.
pub trait Quick: Value {
    /// By variant.
    fn proofs() -> &'static [Proof];

    fn put(&self, setting: &(impl Setting + ?Sized), out: &mut BytesMut) -> Option<()>;

    /// How many bytes [`put`](Self::put) will write, unless it gives up. Only regions ask.
    fn length(&self, _site: &Site) -> Option<u64> {
        None
    }
}

/// Appends the message if that needs no reading back, and otherwise leaves the buffer as it was.
#[inline]
pub fn write_quickly<M: Encode>(message: &M, out: &mut BytesMut) -> bool {
    put(message.wiregram_value(), out)
        || prove_and_put(M::wiregram_schema, message.wiregram_value(), out)
}

#[inline]
fn put<T: Quick>(value: &T, out: &mut BytesMut) -> bool {
    let base = out.len();
    if value.put(T::proofs(), out).is_some() && out.len() - base <= LARGEST_FRAME as usize {
        return true;
    }
    out.truncate(base);
    false
}

/// Tries again, since the proof may have been missing. Another thread may have made it by now.
#[cold]
#[inline(never)]
fn prove_and_put<T: Quick>(schema: fn() -> &'static Schema, value: &T, out: &mut BytesMut) -> bool {
    let variant = value.counts().variant;
    is_proved(schema(), &T::proofs()[variant], variant) && put(value, out)
}

fn is_proved(schema: &Schema, proof: &Proof, variant: usize) -> bool {
    let prove = || proof::prove(schema, schema.plans().ok()?, variant);
    !proof.0.get_or_init(|| prove().unwrap_or_default()).is_empty()
}
