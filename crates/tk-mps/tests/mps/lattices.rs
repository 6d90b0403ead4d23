use tk_mps::Lattice;

fn degrees(lattice: &Lattice, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut degrees = vec![0; lattice.num_sites()];
    pairs.flatten().for_each(|site| degrees[site] += 1);
    degrees
}

#[test]
fn sites_in_the_bulk_have_their_known_numbers_of_neighbours() {
    for (lattice, first, second) in [
        (Lattice::chain(5), 2, 2),
        (Lattice::square(5, 6), 4, 4),
        (Lattice::triangular(5, 6), 6, 6),
        (Lattice::honeycomb(5, 6), 3, 6),
        (Lattice::kagome(5, 6), 4, 4),
    ] {
        let lattice = lattice.unwrap();
        let middle = 2 * lattice.num_sites() / 5..3 * lattice.num_sites() / 5;
        assert!(
            degrees(&lattice, lattice.neighbours())[middle.clone()].iter().all(|&n| n == first)
        );
        assert!(
            degrees(&lattice, lattice.second_neighbours())[middle].iter().all(|&n| n == second)
        );
    }
}

#[test]
fn each_pair_of_a_narrow_lattice_counts_once() {
    let pairs = |lattice: Lattice| {
        [lattice.neighbours().collect::<Vec<_>>(), lattice.second_neighbours().collect()]
    };
    let plaquette = [vec![[0, 1], [0, 2], [1, 3], [2, 3]], vec![[0, 3], [1, 2]]];
    assert_eq!(pairs(Lattice::square(2, 2).unwrap()), plaquette);
    assert_eq!(pairs(Lattice::ladder(2, 2).unwrap()), plaquette);
    assert_eq!(pairs(Lattice::ladder(1, 3).unwrap()), [vec![[0, 1], [1, 2]], vec![]]);
    assert_eq!(pairs(Lattice::chain(3).unwrap()), [vec![[0, 1], [1, 2]], vec![[0, 2]]]);
    assert_eq!(Lattice::square(2, 3).unwrap().positions()[5], [1.0, 2.0]);
    assert!(Lattice::honeycomb(3, 2).unwrap().neighbours().all(|[i, j]| (i + j) % 2 == 1));
    assert!(Lattice::square(0, 2).is_err() && Lattice::kagome(usize::MAX, 2).is_err());
}
