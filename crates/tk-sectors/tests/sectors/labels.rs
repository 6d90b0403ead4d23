use tk_sectors::*;

fn round_trip<S: Sector<Context: Default>>() {
    let context = S::Context::default();
    assert_eq!(S::list(&context).next(), Some(S::unit()));
    for sector in S::list(&context).take(40) {
        assert_eq!(S::parse(&sector.label(), &context), Ok(sector));
    }
    let error = S::parse("nonsense", &context).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Parse);
    assert!(error.to_string().contains("nonsense"));
}

#[test]
fn labels_parse_back() {
    round_trip::<Trivial>();
    round_trip::<Z3>();
    round_trip::<U1>();
    round_trip::<Su2>();
    round_trip::<FermionParity>();
    round_trip::<Fibonacci>();
    round_trip::<A4>();
    round_trip::<Ising>();
    round_trip::<Su2k<5>>();
    round_trip::<O2>();
    round_trip::<Dihedral<6>>();
    round_trip::<FermionNumber>();
    round_trip::<FermionSpin>();
    round_trip::<TwistedZn<3, 1>>();
    round_trip::<(FermionParity, (U1, Su2), A4)>();
}

#[test]
fn half_integers_are_read_as_people_write_them() {
    for text in ["-1/2", "−1/2", " -1 / 2 ", "-0.5", "−½"] {
        assert_eq!(text.parse(), Ok(U1::half(-1)), "{text}");
    }
    assert_eq!(Su2::half(3).to_string(), "3/2");
    for text in ["-1", "1/3", "0.3", "1½", "", "99999999999999999999", "2001"] {
        assert!(text.parse::<Su2>().is_err(), "{text}");
    }
}

#[test]
fn charges_wrap_only_in_cyclic_groups() {
    assert_eq!("-1".parse(), Ok(Z3::new(2)));
    let large = U1::new(i32::MAX);
    assert!(large.check_fusion(&large.dual()).is_ok());
    assert!(large.check_fusion(&large).unwrap_err().to_string().contains("overflow"));
    assert!((Z2::new(1), large).check_fusion(&(Z2::new(1), large)).is_err());
}

#[test]
fn a_finite_product_lists_each_sector_once() {
    let mut sectors: Vec<_> = <(Z2, A4)>::list(&((), ())).collect();
    assert_eq!(sectors.len(), 8);
    sectors.sort();
    sectors.dedup();
    assert_eq!(sectors.len(), 8);
}

#[test]
fn labels_outside_a_symmetry_are_refused() {
    for text in ["0", "1+", "-1", "0+-", "+", "", "9999999999"] {
        assert!(text.parse::<O2>().is_err(), "{text}");
    }
    for text in ["0", "1-", "2", "3", "4+"] {
        assert!(text.parse::<Dihedral<4>>().is_err(), "{text}");
    }
    assert_eq!("2−".parse(), Ok(Dihedral::<4>::new(-2).times_sign()));
    assert!("1/2".parse::<FermionNumber>().is_err());
    assert!("2".parse::<Su2k<3>>().is_err() && Su2k::<3>::half(4).is_err());
    assert!(O2::new(i32::MAX).check_fusion(&O2::new(i32::MIN)).is_err());
}
