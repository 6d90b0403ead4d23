//! The parser behind tensorkit's `tensor!` and `planar!`. Use those, from `tensorkit` or
//! `tk-contract`.

mod check;
mod expand;
mod parse;

use proc_macro::TokenStream;

/// Takes the path of `tk-contract`, `by_labels` or `planar`, and the network.
#[doc(hidden)]
#[proc_macro]
pub fn network(input: TokenStream) -> TokenStream {
    let expanded = parse::statement(input.into()).and_then(|statement| {
        check::labels(&statement)?;
        Ok(expand::statement(&statement))
    });
    expanded.unwrap_or_else(syn::Error::into_compile_error).into()
}
