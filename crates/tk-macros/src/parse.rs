//! From tokens to a sum of products.

use std::ops::Range;

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::quote;
use syn::{Error, Lit, Result};

/// Multiplying out sums in parentheses may give no more terms than this.
const MAX_TERMS: usize = 256;

#[derive(Clone)]
pub struct Label {
    pub text: String,
    pub number: Option<i32>,
    pub span: Span,
}

#[derive(Clone, Default)]
pub struct Labels {
    pub labels: Vec<Label>,
    pub codomain_len: Option<usize>,
}

/// A Rust expression with labels.
pub struct Operand {
    pub expression: TokenStream,
    pub name: String,
    pub labels: Labels,
}

/// An operand or a number within a term, by its place in the [`Statement`].
#[derive(Clone, Copy)]
pub struct Use {
    pub index: usize,
    pub conjugate: bool,
    pub divides: bool,
}

#[derive(Clone, Default)]
pub struct Term {
    pub negative: bool,
    pub operands: Vec<Use>,
    pub numbers: Vec<Use>,
    /// The operands within each pair of parentheses, inner pairs first.
    pub groups: Vec<Range<usize>>,
}

pub struct Statement {
    pub library: TokenTree,
    pub rules: Ident,
    /// The tensor that is assigned to, and whether it keeps what it held.
    pub target: Option<(TokenStream, bool)>,
    pub output: Labels,
    pub operands: Vec<Operand>,
    pub numbers: Vec<TokenStream>,
    pub terms: Vec<Term>,
    pub options: Vec<TokenStream>,
}

fn is(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

fn inside(token: &TokenTree, delimiter: Delimiter) -> Option<Vec<TokenTree>> {
    let TokenTree::Group(group) = token else { return None };
    (group.delimiter() == delimiter).then(|| group.stream().into_iter().collect())
}

fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

fn error<T>(tokens: &[TokenTree], message: &str) -> Result<T> {
    Err(if tokens.is_empty() {
        Error::new(Span::call_site(), message)
    } else {
        Error::new_spanned(stream(tokens), message)
    })
}

pub fn statement(input: TokenStream) -> Result<Statement> {
    let tokens: Vec<TokenTree> = input.into_iter().collect();
    let [library, TokenTree::Ident(rules), tokens @ ..] = &tokens[..] else {
        return error(&[], "use this through `tensor!` or `planar!`");
    };
    let Some(equals) = tokens.iter().position(|token| is(token, '=')) else {
        return error(
            tokens,
            "start with the labels of the result, as in `[a; b] = …`, or `[] = …` for a number",
        );
    };
    let (left, right) = (&tokens[..equals], &tokens[equals + 1..]);
    let (left, sign) = match left {
        [left @ .., sign] if is(sign, '+') || is(sign, '-') => (left, Some(sign)),
        [.., colon] if is(colon, ':') => {
            return error(
                left,
                "make a new tensor with `let t = tensor!([a; b] = …)?`, without `:=`",
            );
        }
        _ => (left, None),
    };
    let Some((target, output)) = labelled(left)? else {
        return error(left, "expected the labels of the result, as in `[a; b]` or `t[a; b]`");
    };
    if let (Some(sign), []) = (sign, target) {
        return error(
            std::slice::from_ref(sign),
            "name the tensor to add to, as in `t[a; b] += …`",
        );
    }
    let mut clauses = clauses(right).into_iter();
    let sum = clauses.next().unwrap_or_default();
    let mut statement = Statement {
        library: library.clone(),
        rules: rules.clone(),
        target: (!target.is_empty()).then(|| (stream(target), sign.is_some())),
        output,
        operands: Vec::new(),
        numbers: Vec::new(),
        terms: Vec::new(),
        options: clauses.filter(|option| !option.is_empty()).map(stream).collect(),
    };
    statement.terms = statement.sum(sum)?;
    if statement.terms.iter().any(|term| term.operands.is_empty()) {
        return error(sum, "every term needs a tensor with labels, as in `t[a; b]`");
    }
    statement
        .terms
        .iter_mut()
        .for_each(|term| term.negative ^= sign.is_some_and(|sign| is(sign, '-')));
    Ok(statement)
}

/// Splits at the commas that are not within a turbofish.
fn clauses(tokens: &[TokenTree]) -> Vec<&[TokenTree]> {
    let mut depth = 0;
    let separates = |token: &TokenTree| {
        depth += i32::from(is(token, '<')) - i32::from(is(token, '>'));
        depth <= 0 && is(token, ',')
    };
    tokens.split(separates).collect()
}

/// What stands before the final `[…]`, and the labels in it.
fn labelled(tokens: &[TokenTree]) -> Result<Option<(&[TokenTree], Labels)>> {
    let Some((before, tokens)) = tokens
        .split_last()
        .and_then(|(last, before)| Some((before, inside(last, Delimiter::Bracket)?)))
    else {
        return Ok(None);
    };
    let mut labels = Labels::default();
    // A label that a `macro_rules` macro passes on comes wrapped in an invisible group.
    let mut tokens = tokens
        .into_iter()
        .flat_map(|token| inside(&token, Delimiter::None).unwrap_or_else(|| vec![token]));
    while let Some(token) = tokens.next() {
        let span = token.span();
        match token {
            TokenTree::Ident(name) => {
                labels.labels.push(Label { text: name.to_string(), number: None, span })
            }
            _ if is(&token, ',') => {}
            _ if is(&token, ';') && labels.codomain_len.is_none() => {
                labels.codomain_len = Some(labels.labels.len())
            }
            _ => {
                let digits = if is(&token, '-') {
                    tokens.next().map(|digits| digits.to_string())
                } else {
                    None
                };
                let Ok(number) = format!("{token}{}", digits.unwrap_or_default()).parse::<i32>()
                else {
                    return Err(Error::new(
                        span,
                        "a label is a name or an integer, and one `;` may end the codomain",
                    ));
                };
                labels.labels.push(Label { text: number.to_string(), number: Some(number), span });
            }
        }
    }
    Ok(Some((before, labels)))
}

/// Splits at these binary operators. Each piece comes with whether the second stands before it.
fn split(tokens: &[TokenTree], [first, second]: [char; 2]) -> Vec<(bool, &[TokenTree])> {
    let (mut pieces, mut start, mut is_second) = (Vec::new(), 0, false);
    for (k, token) in tokens.iter().enumerate().skip(1) {
        let follows_a_value = !matches!(&tokens[k - 1], TokenTree::Punct(punct) if !matches!(punct.as_char(), '?' | '>' | '.'));
        let is_arrow = matches!(token, TokenTree::Punct(p) if p.spacing() == Spacing::Joint)
            && tokens.get(k + 1).is_some_and(|t| is(t, '>'));
        if follows_a_value && !is_arrow && (is(token, first) || is(token, second)) {
            pieces.push((is_second, &tokens[start..k]));
            (start, is_second) = (k + 1, is(token, second));
        }
    }
    pieces.push((is_second, &tokens[start..]));
    pieces
}

/// The contents of `(…)` or `conj(…)`, and whether it is the latter.
fn parenthesized(tokens: &[TokenTree]) -> Option<(Vec<TokenTree>, bool)> {
    match tokens {
        [group] => Some((inside(group, Delimiter::Parenthesis)?, false)),
        [TokenTree::Ident(name), group] if name == "conj" => {
            Some((inside(group, Delimiter::Parenthesis)?, true))
        }
        _ => None,
    }
}

fn has_labels(tokens: &[TokenTree]) -> bool {
    let mut factors =
        split(tokens, ['+', '-']).into_iter().flat_map(|(_, term)| split(term, ['*', '/']));
    factors.any(|(_, factor)| match factor {
        [sign, rest @ ..] if is(sign, '-') => has_labels(rest),
        [_, .., last] if inside(last, Delimiter::Bracket).is_some() => true,
        _ => parenthesized(factor).is_some_and(|(inner, _)| has_labels(&inner)),
    })
}

impl Statement {
    fn sum(&mut self, tokens: &[TokenTree]) -> Result<Vec<Term>> {
        let mut sum = Vec::new();
        for (negative, product) in split(tokens, ['+', '-']) {
            let mut terms = vec![Term { negative, ..Term::default() }];
            for (divides, factor) in split(product, ['*', '/']) {
                let factor = self.factor(factor, divides)?;
                terms = terms
                    .iter()
                    .flat_map(|left| factor.iter().map(|right| left.times(right)))
                    .collect();
                if sum.len() + terms.len() > MAX_TERMS {
                    return error(
                        tokens,
                        "this multiplies out to too many terms: compute the sums first",
                    );
                }
            }
            sum.extend(terms);
        }
        Ok(sum)
    }

    fn factor(&mut self, tokens: &[TokenTree], divides: bool) -> Result<Vec<Term>> {
        if tokens.is_empty() {
            return error(tokens, "expected a tensor or a number beside each operator");
        }
        if divides && has_labels(tokens) {
            return error(
                tokens,
                "cannot divide by a tensor. If this is a number, put it in braces.",
            );
        }
        if is(&tokens[0], '-') {
            let terms = self.factor(&tokens[1..], divides)?;
            return Ok(terms
                .into_iter()
                .map(|term| Term { negative: !term.negative, ..term })
                .collect());
        }
        let (inner, conjugate) = parenthesized(tokens).unwrap_or((tokens.to_vec(), false));
        if parenthesized(tokens).is_some() && has_labels(&inner) {
            let mut terms = self.sum(&inner)?;
            for term in &mut terms {
                term.operands
                    .iter_mut()
                    .chain(&mut term.numbers)
                    .for_each(|item| item.conjugate ^= conjugate);
                term.groups.extend((!conjugate).then_some(0..term.operands.len()));
            }
            return Ok(terms);
        }
        let Some((expression, labels)) = labelled(tokens)? else {
            self.numbers.push(number(&inner));
            return Ok(vec![Term {
                numbers: vec![Use { index: self.numbers.len() - 1, conjugate, divides }],
                ..Term::default()
            }]);
        };
        if expression.is_empty() {
            return error(tokens, "expected a tensor before these labels");
        }
        if let Some(k) = expression.windows(2).position(|pair| {
            inside(&pair[0], Delimiter::Bracket).is_some() && matches!(pair[1], TokenTree::Ident(_))
        }) {
            return error(&expression[k + 1..], "expected `*` before this tensor");
        }
        let (expression, conjugate) = parenthesized(expression)
            .filter(|found| found.1)
            .unwrap_or((expression.to_vec(), false));
        let name = as_typed(&expression);
        self.operands.push(Operand { expression: self.operand(&expression), name, labels });
        Ok(vec![Term {
            operands: vec![Use { index: self.operands.len() - 1, conjugate, divides }],
            ..Term::default()
        }])
    }

    fn operand(&self, tokens: &[TokenTree]) -> TokenStream {
        let library = &self.library;
        match tokens {
            [TokenTree::Ident(name), spaces @ ..]
                if self.rules == "planar" && (name == "over" || name == "under") =>
            {
                match spaces {
                    [] => quote!(#library::Crossing::#name()),
                    [spaces] if inside(spaces, Delimiter::Parenthesis).is_some() => {
                        quote!(#library::Crossing::#name().of #spaces)
                    }
                    _ => stream(tokens),
                }
            }
            _ => stream(&parenthesized(tokens).map_or_else(|| tokens.to_vec(), |(inner, _)| inner)),
        }
    }
}

/// The source of an expression, without the spaces that printing tokens puts in.
fn as_typed(tokens: &[TokenTree]) -> String {
    let printed = stream(tokens).to_string();
    printed
        .replace(" [", "[")
        .replace(" (", "(")
        .replace(" ?", "?")
        .replace(" .", ".")
        .replace(". ", ".")
        .replace("& ", "&")
}

/// A bare literal is an `f64`, which scales tensors of every type.
fn number(tokens: &[TokenTree]) -> TokenStream {
    match syn::parse2(stream(tokens)) {
        Ok(Lit::Int(literal)) if literal.suffix().is_empty() => {
            quote!(::core::primitive::f64::from(#literal))
        }
        Ok(Lit::Float(literal)) if literal.suffix().is_empty() => {
            quote!(::core::convert::identity::<f64>(#literal))
        }
        _ => stream(tokens),
    }
}

impl Term {
    fn times(&self, right: &Self) -> Self {
        let shift = self.operands.len();
        let groups = right.groups.iter().map(|group| group.start + shift..group.end + shift);
        Self {
            negative: self.negative != right.negative,
            operands: [&self.operands[..], &right.operands].concat(),
            numbers: [&self.numbers[..], &right.numbers].concat(),
            groups: self.groups.iter().cloned().chain(groups).collect(),
        }
    }
}
