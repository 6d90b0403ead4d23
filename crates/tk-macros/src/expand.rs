//! From a checked statement to calls of `tk-contract`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use crate::parse::{Label, Statement, Term, Use};

/// A variable that the user's expressions cannot see.
fn local(name: &str, index: usize) -> Ident {
    Ident::new(&format!("{name}{index}"), Span::mixed_site())
}

pub fn statement(statement: &Statement) -> TokenStream {
    let Statement { library, rules, target, operands, numbers, terms, .. } = statement;
    let names: Vec<Ident> = (0..numbers.len()).map(|k| local("number", k)).collect();
    let [factors, sum] = ["factors", "terms"].map(|name| local(name, 0));
    let first = &operands[0].expression;
    let others = operands[1..]
        .iter()
        .map(|operand| &operand.expression)
        .map(|next| quote_spanned!(next.span()=> .and(&(#next))));
    let terms = terms.iter().map(|one| term(statement, one));
    let rules = quote!(&#library::internal::Rules::#rules());
    let evaluation = match target {
        None => quote!(#factors.sum(#rules, &#sum)),
        Some((target, keeps)) => {
            let beta = f64::from(*keeps);
            quote!(({
                use #library::internal::Assign as _;
                (#target).assign_network(#factors, #rules, &#sum, #beta)
            }))
        }
    };
    quote!({
        #(let #names = #numbers;)*
        let #factors = #library::internal::Factors::of(&(#first)) #(#others)* #(.times(#names))*;
        let #sum = [#(#terms),*];
        #evaluation.map_err(|error| error.context(::core::concat!(::core::file!(), ":", ::core::line!())))
    })
}

fn term(statement: &Statement, term: &Term) -> TokenStream {
    let Statement { library, output, options, .. } = statement;
    let list = |labels: &[Label]| {
        let labels = labels.iter().map(|Label { text, number, .. }| {
            number.map_or_else(|| quote!(#text), |number| quote!(#number))
        });
        quote!(::std::vec![#(#library::Label::from(#labels)),*])
    };
    let tensors = term.operands.iter().map(|&Use { index, conjugate, .. }| {
        let operand = &statement.operands[index];
        let (name, labels) = (&operand.name, list(&operand.labels.labels));
        let codomain_len =
            operand.labels.codomain_len.map_or(quote!(None), |count| quote!(Some(#count)));
        quote!(#library::internal::Written {
            name: ::core::option::Option::Some(#name),
            labels: #labels,
            codomain_len: ::core::option::Option::#codomain_len,
            conjugate: #conjugate,
        })
    });
    let (codomain, domain) =
        output.labels.split_at(output.codomain_len.unwrap_or(output.labels.len()));
    let (codomain, domain) = (list(codomain), list(domain));
    let groups = term.groups.iter().map(
        |std::ops::Range { start, end }| quote!(::core::ops::Range { start: #start, end: #end }),
    );
    let network = quote!({
        static NETWORK: ::std::sync::OnceLock<#library::Network> = ::std::sync::OnceLock::new();
        #library::internal::get_or_make(&NETWORK, || {
            #library::Network::written(::std::vec![#(#tensors),*], [#codomain, #domain], ::std::vec![#(#groups),*])
        })
    });
    let network = if options.is_empty() {
        network
    } else {
        quote!(&#library::Network::clone(#network) #(.#options)*)
    };
    let numbers = term.numbers.iter().map(|&Use { index, conjugate, divides }| {
        let (name, conjugate) = (local("number", index), conjugate.then(|| quote!(.conj())));
        let number = quote!(#library::internal::Scalar::to_c64(#name) #conjugate);
        if divides { quote!(* #number.finv()) } else { quote!(* #number) }
    });
    let sign = if term.negative { -1.0 } else { 1.0 };
    let operands = term.operands.iter().map(|item| item.index);
    quote!(#library::internal::Summand {
        coefficient: #library::internal::Complex64::new(#sign, 0.0) #(#numbers)*,
        network: #network,
        operands: &[#(#operands),*],
    })
}
