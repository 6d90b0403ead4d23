//! What can stand in a network.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use tk_dense::{Scalar, Times};
use tk_sectors::Sector;
use tk_tensors::{DiagonalTensor, TensorMap};

use crate::crossing::Crossing;
use crate::factor::{Factor, Form};
use crate::join::{Join, Symbolic};
use crate::value::{Kind, Output, ScalarOf, SectorOf, Value};

/// What can stand in a network: a tensor, an adjoint, a diagonal tensor, a crossing, or a pointer
/// to one of them.
///
/// To let a type of your own stand for the tensor in it, forward both items to that tensor.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand in a network",
    note = "if this is a `Result`, add `?`; if it is a number with an index, put it in braces: `{{weights[k]}}`"
)]
pub trait Operand {
    /// What it says about the type of the result. For a tensor it is that tensor's type.
    type Kind: Kind;

    /// The operand in the form that a network takes. It shares the entries.
    fn factor(&self) -> Factor<Output<Self::Kind>>;
}

impl<V: Value> Factor<V> {
    /// Any operand whose entries `V` can hold.
    pub fn new<O: Operand + ?Sized>(operand: &O) -> Self
    where
        V: Join<O::Kind, Output = V>,
    {
        V::right(operand.factor())
    }
}

impl<V: Value> Operand for Factor<V> {
    type Kind = V;

    fn factor(&self) -> Self {
        self.clone()
    }
}

impl<S: Sector, T: Scalar> Operand for TensorMap<S, T> {
    type Kind = Self;

    fn factor(&self) -> Factor<Self> {
        Factor::of_tensor(self.clone())
    }
}

impl<S: Sector, T: Scalar> Operand for DiagonalTensor<S, T> {
    type Kind = TensorMap<S, T>;

    fn factor(&self) -> Factor<Self::Kind> {
        Factor::of_diagonal(self.clone())
    }
}

impl<S: Sector> Operand for Crossing<S> {
    type Kind = Symbolic<S>;

    fn factor(&self) -> Factor<Output<Self::Kind>> {
        Factor(Form::Crossing(self.clone()))
    }
}

macro_rules! pointers {
    ($($pointer:ty),+) => {$(
        impl<O: Operand + ?Sized> Operand for $pointer {
            type Kind = O::Kind;

            fn factor(&self) -> Factor<Output<O::Kind>> {
                O::factor(self)
            }
        }
    )+};
}

pointers!(&O, &mut O, Box<O>, Rc<O>, Arc<O>);

/// Operands, all converted to the kind `K`.
pub struct Factors<K: Kind> {
    pub(crate) factors: Vec<Factor<K::Value>>,
}

impl<K: Kind> fmt::Debug for Factors<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.factors.fmt(f)
    }
}

impl<K: Kind> Factors<K> {
    /// The first operand.
    pub fn of<O: Operand<Kind = K> + ?Sized>(operand: &O) -> Self {
        let mut factors = Vec::with_capacity(6);
        factors.push(operand.factor());
        Self { factors }
    }

    /// Adds an operand.
    pub fn and<O: Operand + ?Sized>(self, operand: &O) -> Factors<K::Output>
    where
        K: Join<O::Kind>,
    {
        let mut joined = self.widen::<O::Kind>();
        joined.factors.push(K::right(operand.factor()));
        joined
    }

    /// Makes room for a number as a factor of the result.
    pub fn times<F: Scalar>(self, _: F) -> Factors<<K as Join<Scaled<K, F>>>::Output>
    where
        ScalarOf<K>: Times<F>,
        K: Join<Scaled<K, F>>,
    {
        self.widen()
    }

    fn widen<Other: Kind>(self) -> Factors<K::Output>
    where
        K: Join<Other>,
    {
        Factors { factors: self.factors.into_iter().map(K::left).collect() }
    }
}

type Scaled<K, F> = TensorMap<SectorOf<K>, <ScalarOf<K> as Times<F>>::Output>;

/// The operands of a [`Network`](crate::Network): a slice, vector or array of one
/// [`Operand`] type, or a tuple of two to eight of any types.
pub trait Operands {
    /// What they say about the type of the result.
    type Kind: Kind;

    #[doc(hidden)]
    fn factors(self) -> Factors<Self::Kind>;
}

macro_rules! lists {
    ($($list:ty $(, const $len:ident)?;)+) => {$(
        impl<O: Operand $(, const $len: usize)?> Operands for $list {
            type Kind = O::Kind;

            fn factors(self) -> Factors<O::Kind> {
                Factors { factors: self.iter().map(O::factor).collect() }
            }
        }
    )+};
}

lists!(&[O]; &Vec<O>; Vec<O>; &[O; N], const N; [O; N], const N;);

impl<A: Operand> Operands for (A,) {
    type Kind = A::Kind;

    fn factors(self) -> Factors<A::Kind> {
        Factors::of(&self.0)
    }
}

macro_rules! tuples {
    ($($first:ident $k:tt),+; $last:ident $n:tt $(, $rest:ident $m:tt)*) => {
        impl<$($first,)+ $last: Operand> Operands for ($($first,)+ $last)
        where
            ($($first,)+): Operands<Kind: Join<$last::Kind>>,
        {
            type Kind = <<($($first,)+) as Operands>::Kind as Join<$last::Kind>>::Output;

            fn factors(self) -> Factors<Self::Kind> {
                ($(self.$k,)+).factors().and(&self.$n)
            }
        }

        tuples!($($first $k,)+ $last $n; $($rest $m),*);
    };
    ($($first:ident $k:tt),+;) => {};
}

tuples!(A 0; B 1, C 2, D 3, E 4, F 5, G 6, H 7);
