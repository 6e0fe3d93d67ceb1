//! What the dynamic loader knows of an address in this process.
#![allow(unsafe_code)]

use std::ffi::{CStr, OsStr, c_void};
use std::os::unix::ffi::OsStrExt;

use super::Address;

/// glibc picks the code of these for the processor, and that code has no name. The last four have
/// several names.
const LOOKED_UP: [&CStr; 18] = [
    c"memcpy", c"memset", c"memcmp", c"memchr", c"strlen", c"strcmp", c"strchr", c"strcpy", c"exp",
    c"log", c"log2", c"pow", c"sin", c"cos", c"malloc", c"calloc", c"realloc", c"free",
];

unsafe extern "C" {
    /// The start of the function that has `address`, by its unwinding table. It is in libgcc, which
    /// Rust's own unwinding uses.
    fn _Unwind_FindEnclosingFunction(address: *mut c_void) -> *mut c_void;
}

fn loaded_at(address: usize) -> Option<libc::Dl_info> {
    // SAFETY: all zeros are a valid `Dl_info`, and dladdr only compares the address.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        let is_found = libc::dladdr(address as *const c_void, &mut found) != 0;
        (is_found && !found.dli_fname.is_null()).then_some(found)
    }
}

pub(super) fn locate(address: usize) -> Option<Address> {
    let found = loaded_at(address)?;
    // SAFETY: the name ends in a zero byte, and lives as long as the object is loaded.
    let name = unsafe { CStr::from_ptr(found.dli_fname) };
    Some(Address {
        object: OsStr::from_bytes(name.to_bytes()).into(),
        offset: (address - found.dli_fbase as usize) as u64,
    })
}

/// The exported C function that has `address`.
pub(super) fn function_at(address: usize) -> Option<String> {
    // SAFETY: it only compares the address, which it takes to follow a call.
    let start = unsafe { _Unwind_FindEnclosingFunction((address + 1) as *mut c_void) };
    // SAFETY: dlsym reads a name that ends in a zero byte.
    let is_there =
        |name: &&CStr| start == unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) };
    let name = match LOOKED_UP.into_iter().find(is_there) {
        Some(name) if !start.is_null() => name,
        _ => {
            let name = loaded_at(address)
                .filter(|found| !found.dli_sname.is_null())?
                .dli_sname;
            // SAFETY: the name ends in a zero byte, and lives as long as the object is loaded.
            unsafe { CStr::from_ptr(name) }
        }
    };
    let name = name.to_str().ok().filter(|name| !name.starts_with("_Z"))?;
    Some(name.trim_start_matches('_').into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn code_that_glibc_picks_for_the_processor_has_its_public_name() {
        let name = |function: *const ()| super::function_at(function.addr() + 4);
        assert_eq!(name(libc::memcpy as *const ()).unwrap(), "memcpy");
        assert_eq!(name(libc::free as *const ()).unwrap(), "free");
        assert_eq!(name(libc::bsearch as *const ()).unwrap(), "bsearch");
    }
}
