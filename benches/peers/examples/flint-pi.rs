//! `flint-pi DIGITS THREADS` prints π as `piserve digits` does, from FLINT's own constant.

use std::ffi::CStr;
use std::io::Write;
use std::mem::MaybeUninit;

use flint3_sys::*;

/// Arb's `ARF_RND_FLOOR`.
const FLOOR: i32 = 2;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut number = || arguments.next().unwrap_or_default().parse::<u64>();
    let (digits, threads) = (number()?, number()?);
    let precision = (digits as f64 * std::f64::consts::LOG2_10) as i64 + 128;

    let (mut pi, mut scale, mut whole) = (MaybeUninit::uninit(), 10, 0);
    // SAFETY: the ball is initialised first, and small integers need no initialisation in FLINT.
    let text = unsafe {
        let pi = pi.as_mut_ptr();
        flint_set_num_threads(threads as i32);
        arb_init(pi);
        arb_const_pi(pi, precision);
        fmpz_pow_ui(&mut scale, &10, digits);
        arb_mul_fmpz(pi, pi, &scale, precision);
        arf_get_fmpz(&mut whole, &(*pi).mid, FLOOR as _);
        CStr::from_ptr(fmpz_get_str(std::ptr::null_mut(), 10, &whole)).to_bytes()
    };
    let mut out = std::io::stdout().lock();
    for piece in [&text[..1], b".", &text[1..], b"\n"] {
        out.write_all(piece)?;
    }
    Ok(())
}
