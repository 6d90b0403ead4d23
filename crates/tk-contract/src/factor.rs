//! An operand in the form that a network takes.

use std::any::Any;
use std::fmt;

use tk_sectors::{Error, Result};

use crate::crossing::Crossing;
use crate::diagram::Shape;
use crate::value::Value;

/// Any operand of a network whose result has the type `V`.
///
/// It lets a list whose length is known only at run time mix operands of several types:
///
/// ```
/// # use {tk_contract::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let tau: Space<Fibonacci> = "tau => 1".parse()?;
/// let one: TensorMap<_, Complex64> = TensorMap::identity([&tau, &tau])?;
/// let (psi, over) = (one.factor(), Factor::new(&Crossing::over()));
/// let crossed = ncon_planar(&[(&over, &[-1, -2, 1, 2]), (&psi, &[1, 2, -3, -4])], 2)?;
/// assert_eq!(crossed, Crossing::over().of(&tau, &tau).to_tensor()?);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone)]
pub struct Factor<V: Value>(pub(crate) Form<V>);

#[derive(Clone)]
pub(crate) enum Form<V: Value> {
    Tensor(V),
    Diagonal(V::Diagonal),
    Crossing(Crossing<V::Sector>),
    /// One that was too large to convert. Running the network gives the error.
    Refused(Box<(Shape, Error)>),
}

impl<V: Value> Factor<V> {
    pub(crate) fn shape(&self) -> Shape {
        match &self.0 {
            Form::Tensor(value) => Shape::Tensor(value.tensor().storage()),
            Form::Diagonal(value) => Shape::Diagonal(V::diagonal(value).space().erased().clone()),
            Form::Crossing(crossing) => Shape::Crossing(crossing.0.clone()),
            Form::Refused(refused) => refused.0.clone(),
        }
    }

    #[doc(hidden)]
    pub fn of_tensor(tensor: V) -> Self {
        Self(Form::Tensor(tensor))
    }

    #[doc(hidden)]
    pub fn of_diagonal(diagonal: V::Diagonal) -> Self {
        Self(Form::Diagonal(diagonal))
    }

    /// The same operand for another type of result. The functions are not called if that is `V`.
    #[doc(hidden)]
    pub fn convert<W: Value<Sector = V::Sector>>(
        self,
        tensor: impl FnOnce(&V) -> W,
        diagonal: impl FnOnce(&V::Diagonal) -> W::Diagonal,
    ) -> Factor<W> {
        self.try_convert(|value| Ok(tensor(value)), |value| Ok(diagonal(value)))
    }

    /// The same, by conversions that can fail.
    #[doc(hidden)]
    pub fn try_convert<W: Value<Sector = V::Sector>>(
        self,
        tensor: impl FnOnce(&V) -> Result<W>,
        diagonal: impl FnOnce(&V::Diagonal) -> Result<W::Diagonal>,
    ) -> Factor<W> {
        let mut slot = Some(self);
        let same =
            (&mut slot as &mut dyn Any).downcast_mut::<Option<Factor<W>>>().and_then(Option::take);
        let converted = slot.map(|factor| {
            let form = match &factor.0 {
                Form::Tensor(value) => tensor(value).map(Form::Tensor),
                Form::Diagonal(value) => diagonal(value).map(Form::Diagonal),
                Form::Crossing(crossing) => Ok(Form::Crossing(crossing.clone())),
                Form::Refused(refused) => Err(refused.1.clone()),
            };
            Factor(form.unwrap_or_else(|error| Form::Refused(Box::new((factor.shape(), error)))))
        });
        same.or(converted).expect("the operand is in one of the two")
    }
}

impl<V: Value> fmt::Debug for Factor<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Tensor(value) => value.tensor().fmt(f),
            Form::Diagonal(value) => V::diagonal(value).fmt(f),
            Form::Crossing(crossing) => crossing.fmt(f),
            Form::Refused(refused) => refused.fmt(f),
        }
    }
}
