//! Krylov solvers on Python's callables.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use tensorkit::krylov::{self, Options, Which};
use tensorkit::ndarray::{Array1, ArrayD};
use tensorkit::{ErrorKind, Scalar};

use crate::calls::call_back;
use crate::convert::{Count, Dense, Keywords, Several};
use crate::dispatch::Field;
use crate::error::{Result, bail};
use crate::export::{Export, Record};
use crate::memory;
use crate::tensors::PyMap;
use crate::types::{Complex64, HomSpace, Object, Space, TensorMap};

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(lanczos, module)?)?;
    module.add_function(wrap_pyfunction!(davidson, module)?)?;
    module.add_function(wrap_pyfunction!(krylov_schur, module)?)?;
    module.add_function(wrap_pyfunction!(exponential, module)?)?;
    module.add_function(wrap_pyfunction!(gmres, module)?)?;
    module.add_function(wrap_pyfunction!(conjugate_gradients, module)?)
}

/// The solvers see every vector as a list of tensors.
type Vector<T = f64> = Vec<TensorMap<T>>;

/// How Python sees the vectors of one problem.
#[derive(Clone)]
enum Form {
    Tensors(Several),
    Array(Vec<usize>),
}

impl Form {
    fn of(vector: &Bound<'_, PyAny>) -> Result<(Self, Field<Vector>)> {
        let is_list = vector.is_instance_of::<PyList>() || vector.is_instance_of::<PyTuple>();
        let first = if is_list { vector.get_item(0).ok() } else { Some(vector.clone()) };
        if first.is_some_and(|first| first.is_instance_of::<PyMap>()) {
            let (several, tensors) = Several::split(vector)?;
            return Ok((Self::Tensors(several), Field::all(tensors)?));
        }
        let array: Field<Dense> = vector.extract()?;
        let shape = either!(&array, |array| array.shape().to_vec());
        let leg = Space::new([(tensorkit::prelude::Sector::unit(), shape.iter().product())])?;
        let space = HomSpace::new([&leg], [])?;
        let tensor: Field<TensorMap> = either!(array, |array| {
            TensorMap::from_entries(&space, array.into_owned().into_raw_vec_and_offset().0)?.into()
        });
        Ok((Self::Array(shape), Field::all(vec![tensor])?))
    }

    /// Another vector of the same problem.
    fn read(&self, vector: &Bound<'_, PyAny>) -> Result<Field<Vector>> {
        match (self, Self::of(vector)?) {
            (Self::Tensors(_), (Self::Tensors(_), vector)) => Ok(vector),
            (Self::Array(shape), (Self::Array(other), vector)) if *shape == other => Ok(vector),
            (Self::Array(shape), (Self::Array(other), _)) => {
                bail!(SpaceMismatch, "the vectors have the shape {shape:?}, and one has {other:?}")
            }
            _ => Err(PyTypeError::new_err("the vectors must be all tensors or all arrays").into()),
        }
    }

    fn shown<T>(&self, vector: Vector<T>) -> Shown<T> {
        Shown(self.clone(), vector)
    }

    fn all_shown<T>(&self, vectors: Vec<Vector<T>>) -> Vec<Shown<T>> {
        vectors.into_iter().map(|vector| self.shown(vector)).collect()
    }

    /// A complex image of a real vector is an error, upon which the solver starts again as complex.
    fn call<T: Entry>(
        &self,
        function: &Object,
        vector: &Vector<T>,
        shift: Option<f64>,
    ) -> tensorkit::Result<Vector<T>>
    where
        Shown<T>: Export,
    {
        call_back(|py| {
            let vector = self.shown(vector.clone()).export(py)?;
            let image = match shift {
                None => function.call1(py, (vector,))?,
                Some(shift) => function.call1(py, (vector, shift))?,
            };
            Ok(T::vector(self.read(image.bind(py))?)?)
        })
    }
}

trait Entry: Scalar {
    fn vector(field: Field<Vector>) -> tensorkit::Result<Vector<Self>>;
}

impl Entry for f64 {
    fn vector(field: Field<Vector>) -> tensorkit::Result<Vector> {
        match field {
            Field::Real(vector) => Ok(vector),
            Field::Complex(_) => {
                Err(tensorkit::Error::new(ErrorKind::NotReal, "an image is complex"))
            }
        }
    }
}

impl Entry for Complex64 {
    fn vector(field: Field<Vector>) -> tensorkit::Result<Vector<Self>> {
        field.into_complex()
    }
}

struct Shown<T>(Form, Vector<T>);

impl<T: Scalar + numpy::Element> Export for Shown<T>
where
    TensorMap<T>: Export,
{
    fn export(self, py: Python<'_>) -> Result<Object> {
        match self.0 {
            Form::Tensors(several) => several.join(py, self.1),
            Form::Array(shape) => {
                let array = ArrayD::from_shape_vec(
                    shape,
                    memory::collect(self.1[0].entries().iter().copied())?,
                );
                array.expect("the tensor was made for this shape").export(py)
            }
        }
    }
}

fn options(keywords: Option<Keywords<'_, '_>>) -> Result<Options> {
    keywords.into_iter().flatten().try_fold(Options::new(), |options, (name, value)| {
        Ok(match &*name.extract::<String>()? {
            "tolerance" => options.tolerance(value.extract()?),
            "absolute_tolerance" => options.absolute_tolerance(value.extract()?),
            "reduction" => options.reduction(value.extract()?),
            "basis" => options.basis(value.extract::<Count>()?.0),
            "max_applications" => options.max_applications(value.extract::<Count>()?.0),
            "assume_hermitian" if value.extract()? => options.assume_hermitian(),
            "assume_hermitian" => options,
            _ => {
                let message = format!(
                    "unexpected keyword {name:?}: a solver takes tolerance, absolute_tolerance, \
                     reduction, basis, max_applications and assume_hermitian"
                );
                return Err(PyTypeError::new_err(message).into());
            }
        })
    })
}

fn wanted(which: &str, Count(count): Count) -> Result<Which> {
    Ok(match which {
        "lowest" => Which::Lowest(count),
        "highest" => Which::Highest(count),
        "largest" => Which::Largest(count),
        _ => bail!(Argument, "`which` is 'lowest', 'highest' or 'largest'"),
    })
}

fn warned(py: Python<'_>, solver: &str, result: Result<Object>) -> Result<Object> {
    let result = result?;
    py.import("tensorkit.errors")?.call_method1("_warn_unless_converged", (solver, &result, 2))?;
    Ok(result)
}

fn eigenpairs<T>(form: &Form, found: krylov::Eigenpairs<Vector<T>>) -> Record<impl Export + use<T>>
where
    Shown<T>: Export,
{
    let (values, residuals) = (Array1::from(found.values), Array1::from(found.residuals));
    let vectors = form.all_shown(found.vectors);
    Record("Eigenpairs", (values, vectors, residuals, found.applications, found.converged))
}

#[doc = stub!("lanczos")]
#[pyfunction]
#[pyo3(signature = (operator, start, which = "lowest", count = Count(1), **options))]
#[pyo3(text_signature = "(operator, start, which='lowest', count=1, **options)")]
fn lanczos(
    operator: Object,
    start: &Bound<'_, PyAny>,
    which: &str,
    count: Count,
    options: Option<Keywords<'_, '_>>,
) -> Result<Object> {
    let (py, which, options) = (start.py(), wanted(which, count)?, self::options(options)?);
    let (form, start) = Form::of(start)?;
    let found = on_field!(py, start, |start| {
        let apply = |x: &_| form.call(&operator, x, None);
        Ok(eigenpairs(&form, krylov::lanczos(apply, start.clone(), which, options)?))
    });
    warned(py, "lanczos", found)
}

#[doc = stub!("davidson")]
#[pyfunction]
#[pyo3(signature = (operator, preconditioner, start, which = "lowest", count = Count(1), **options))]
#[pyo3(text_signature = "(operator, preconditioner, start, which='lowest', count=1, **options)")]
fn davidson(
    operator: Object,
    preconditioner: Object,
    start: &Bound<'_, PyAny>,
    which: &str,
    count: Count,
    options: Option<Keywords<'_, '_>>,
) -> Result<Object> {
    let (py, which, options) = (start.py(), wanted(which, count)?, self::options(options)?);
    let (form, start) = Form::of(start)?;
    let found = on_field!(py, start, |start| {
        let apply = |x: &_| form.call(&operator, x, None);
        let correct = |residual: &_, value| form.call(&preconditioner, residual, Some(value));
        Ok(eigenpairs(&form, krylov::davidson(apply, correct, start.clone(), which, options)?))
    });
    warned(py, "davidson", found)
}

#[doc = stub!("krylov_schur")]
#[pyfunction]
#[pyo3(signature = (operator, start, which = "largest", count = Count(1), **options))]
#[pyo3(text_signature = "(operator, start, which='largest', count=1, **options)")]
fn krylov_schur(
    operator: Object,
    start: &Bound<'_, PyAny>,
    which: &str,
    count: Count,
    options: Option<Keywords<'_, '_>>,
) -> Result<Object> {
    let (py, which, options) = (start.py(), wanted(which, count)?, self::options(options)?);
    let (form, start) = Form::of(start)?;
    let found = on_field!(py, start, |start| {
        let apply = |x: &_| form.call(&operator, x, None);
        let found = krylov::krylov_schur(apply, start.clone(), which, options)?;
        let complex = |vector: &Vector<_>| vector.iter().map(TensorMap::cast).collect();
        let mut vectors: Vec<Vector<Complex64>> =
            found.vectors.iter().map(complex).collect::<tensorkit::Result<_>>()?;
        for (vector, part) in vectors.iter_mut().zip(&found.imaginary_parts) {
            krylov::Vector::add_scaled(vector, Complex64::I, &complex(part)?)?;
        }
        let (values, residuals) = (Array1::from(found.values), Array1::from(found.residuals));
        let vectors = form.all_shown(vectors);
        Ok(Record("Eigenpairs", (values, vectors, residuals, found.applications, found.converged)))
    });
    warned(py, "krylov_schur", found)
}

#[doc = stub!("exponential")]
#[pyfunction]
#[pyo3(signature = (operator, t, v, **options))]
fn exponential(
    operator: Object,
    t: Field<f64>,
    v: &Bound<'_, PyAny>,
    options: Option<Keywords<'_, '_>>,
) -> Result<Object> {
    let (py, options, (form, v)) = (v.py(), self::options(options)?, Form::of(v)?);
    let found = on_field!(py, t.zip(v)?, |(t, v)| {
        let found = krylov::exponential(|x| form.call(&operator, x, None), *t, v.clone(), options)?;
        let vector = form.shown(found.vector);
        Ok(Record("Exponential", (vector, found.error, found.applications, found.converged)))
    });
    warned(py, "exponential", found)
}

macro_rules! linear_solvers {
    ($($solver:ident $name:tt),+) => {$(
        #[doc = stub!($name)]
        #[pyfunction]
        #[pyo3(signature = (operator, b, guess = None, **options))]
        fn $solver(
            operator: Object,
            b: &Bound<'_, PyAny>,
            guess: Option<&Bound<'_, PyAny>>,
            options: Option<Keywords<'_, '_>>,
        ) -> Result<Object> {
            let (py, options, (form, b)) = (b.py(), self::options(options)?, Form::of(b)?);
            let guess = Field::all(Vec::from_iter(guess.map(|x| form.read(x)).transpose()?))?;
            let found = on_field!(py, b.zip(guess)?, |(b, guess)| {
                let apply = |x: &_| form.call(&operator, x, None);
                let found = krylov::$solver(apply, b, guess.first().cloned(), options)?;
                let vector = form.shown(found.vector);
                Ok(Record("Solution", (vector, found.residual, found.applications, found.converged)))
            });
            warned(py, $name, found)
        }
    )+};
}

linear_solvers!(gmres "gmres", conjugate_gradients "conjugate_gradients");
