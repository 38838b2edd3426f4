//! Strings that are never freed, as `eglQueryString` promises.

use parking_lot::Mutex;
use std::ffi::{CStr, CString};

/// Joins the words with spaces into a string that is never freed. Equal strings share one allocation.
pub fn intern(words: &[&str]) -> &'static CStr {
    static KEPT: Mutex<Vec<&CStr>> = Mutex::new(Vec::new());
    let text = CString::new(words.join(" ")).unwrap_or_default();
    let mut kept = KEPT.lock();
    if let Some(known) = kept.iter().find(|known| ***known == *text) {
        return known;
    }
    let text: &CStr = Box::leak(text.into_boxed_c_str());
    kept.push(text);
    text
}
