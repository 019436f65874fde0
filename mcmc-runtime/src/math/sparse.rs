//! `L D L'` factors of a sparse matrix whose pattern is fixed.
//!
//! A sweep factorises the same small pattern again and again, so all the index work is done once.

/// The pattern of a factor, in an order chosen to keep it sparse.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// The original index of each column, and its inverse.
    pub order: Vec<u32>,
    pub places: Vec<u32>,
    /// Column `j` is the entries `starts[j]..starts[j + 1]`, with its diagonal first.
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// For each column, the earlier columns that update it: their first entry, the entry in this
    /// row, and their end.
    updates: Vec<[u32; 3]>,
    update_starts: Vec<u32>,
    /// Each entry below the diagonal, with its row and column, by column.
    below: Vec<[u32; 3]>,
    /// `[a, b, c, d]` for `a -= b * c / d`, in order, or nothing if there would be too many.
    steps: Vec<[u32; 4]>,
    /// The multiplications in one factorisation.
    pub work: f64,
}

impl Pattern {
    /// The pattern for a matrix with these entries off its diagonal, unless factorising it would
    /// take more than `most_work` multiplications.
    pub fn new(side: usize, entries: &[(u32, u32)], most_work: f64) -> Option<Self> {
        let order = fill_reducing_order(side, entries, most_work)?;
        let mut places = vec![0; side];
        order.iter().zip(0..).for_each(|(&original, place)| places[original as usize] = place);
        let mut columns: Vec<Vec<u32>> = vec![Vec::new(); side];
        for &(i, j) in entries {
            let (i, j) = (places[i as usize], places[j as usize]);
            columns[i.min(j) as usize].push(i.max(j));
        }
        let (mut starts, mut rows, mut work) = (vec![0], Vec::new(), 0.0);
        let mut updaters: Vec<Vec<[u32; 3]>> = vec![Vec::new(); side];
        for j in 0..side {
            let mut column = std::mem::take(&mut columns[j]);
            column.push(j as u32);
            column.sort_unstable();
            column.dedup();
            // Eliminating a column joins its other rows, and its first row inherits them.
            if let Some((&parent, rest)) = column[1..].split_first() {
                columns[parent as usize].extend(rest);
            }
            let (first, end) = (rows.len() as u32, (rows.len() + column.len()) as u32);
            (first + 1..end)
                .zip(&column[1..])
                .for_each(|(entry, &row)| updaters[row as usize].push([first, entry, end]));
            work += (column.len() * (column.len() - 1) / 2) as f64;
            rows.extend(column);
            starts.push(end);
        }
        let mut update_starts = vec![0];
        updaters.iter().for_each(|own| {
            update_starts.push(update_starts[update_starts.len() - 1] + own.len() as u32)
        });
        let entries = |column: u32| starts[column as usize] + 1..starts[column as usize + 1];
        let below =
            (0..side as u32).flat_map(|column| entries(column).map(move |entry| (entry, column)));
        let below = below.map(|(entry, column)| [entry, rows[entry as usize], column]).collect();
        let mut pattern = Self {
            order,
            places,
            starts,
            rows,
            updates: updaters.concat(),
            update_starts,
            below,
            steps: Vec::new(),
            work,
        };
        pattern.list_steps();
        (work <= most_work).then_some(pattern)
    }

    pub fn side(&self) -> usize {
        self.order.len()
    }

    /// The number of entries in the factor.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    fn column(&self, j: usize) -> std::ops::Range<usize> {
        self.starts[j] as usize..self.starts[j + 1] as usize
    }

    /// Where the factor holds an entry, given by its original indices.
    pub fn entry(&self, i: u32, j: u32) -> usize {
        let (i, j) = (self.places[i as usize], self.places[j as usize]);
        let column = self.column(i.min(j) as usize);
        column.start + self.rows[column].partition_point(|&row| row < i.max(j))
    }

    /// Replaces a matrix with its factors, and returns the column at which it proved singular, if
    /// it did. `work` is as long as a side.
    pub fn factorise(&self, values: &mut [f64], work: &mut [f64]) -> Result<(), usize> {
        if self.steps.is_empty() {
            return self.factorise_by_column(values, work);
        }
        work.iter_mut().zip(self.pivots(values)).for_each(|(diagonal, entry)| *diagonal = entry);
        for &[target, left, right, pivot] in &self.steps {
            values[target as usize] -=
                values[left as usize] * values[right as usize] / values[pivot as usize];
        }
        if let Some(column) = self
            .pivots(values)
            .zip(&*work)
            .position(|(pivot, &diagonal)| !is_sound(pivot, diagonal))
        {
            return Err(column);
        }
        for &[entry, _, column] in &self.below {
            values[entry as usize] /= values[self.starts[column as usize] as usize];
        }
        Ok(())
    }

    fn factorise_by_column(&self, values: &mut [f64], work: &mut [f64]) -> Result<(), usize> {
        for j in 0..self.side() {
            let column = self.column(j);
            let (diagonal, rows) = (values[column.start], &self.rows[column.clone()]);
            rows.iter()
                .zip(&values[column.clone()])
                .for_each(|(&row, &value)| work[row as usize] = value);
            for &[first, entry, end] in
                &self.updates[self.update_starts[j] as usize..self.update_starts[j + 1] as usize]
            {
                let below = entry as usize..end as usize;
                let times = values[entry as usize] * values[first as usize];
                self.rows[below.clone()]
                    .iter()
                    .zip(&values[below])
                    .for_each(|(&row, value)| work[row as usize] -= times * value);
            }
            let pivot = work[j];
            if !is_sound(pivot, diagonal) {
                return Err(j);
            }
            let inverse = pivot.recip();
            rows.iter()
                .zip(&mut values[column.clone()])
                .for_each(|(&row, value)| *value = work[row as usize] * inverse);
            values[column.start] = pivot;
        }
        Ok(())
    }

    /// Lists every multiplication, if there are so few that a loop for each column would cost more.
    fn list_steps(&mut self) {
        if self.work > 5_000.0 + 6.0 * self.side() as f64 {
            return;
        }
        for j in 0..self.side() {
            let column = self.column(j);
            for left in column.start + 1..column.end {
                for right in column.start + 1..=left {
                    let target = self.entry(
                        self.order[self.rows[left] as usize],
                        self.order[self.rows[right] as usize],
                    );
                    self.steps.push([target, left, right, column.start].map(|entry| entry as u32));
                }
            }
        }
    }

    /// The diagonal of `D`.
    #[inline]
    pub fn pivots<'a>(&'a self, factors: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.starts[..self.side()].iter().map(|&start| factors[start as usize])
    }

    /// Solves `L x = b` in place, in the factor's order.
    pub fn solve_lower(&self, factors: &[f64], b: &mut [f64]) {
        for &[entry, row, column] in &self.below {
            b[row as usize] -= factors[entry as usize] * b[column as usize];
        }
    }

    /// Replaces `x` with `L' x`, in the factor's order.
    pub fn multiply_upper(&self, factors: &[f64], x: &mut [f64]) {
        for &[entry, row, column] in &self.below {
            x[column as usize] += factors[entry as usize] * x[row as usize];
        }
    }

    /// Solves `L' x = b` in place, in the factor's order.
    pub fn solve_upper(&self, factors: &[f64], b: &mut [f64]) {
        for &[entry, row, column] in self.below.iter().rev() {
            b[column as usize] -= factors[entry as usize] * b[row as usize];
        }
    }
}

/// A pivot that is tiny beside its diagonal entry has been lost in rounding.
#[inline]
fn is_sound(pivot: f64, diagonal: f64) -> bool {
    pivot > 1e-12 * diagonal && pivot > 0.0 && pivot < f64::INFINITY
}

/// An approximate minimum degree order, unless even that needs too much work.
fn fill_reducing_order(side: usize, entries: &[(u32, u32)], most_work: f64) -> Option<Vec<u32>> {
    let mut sorted: Vec<(u32, u32)> = entries
        .iter()
        .map(|&(i, j)| (i.min(j), i.max(j)))
        .chain((0..side as u32).map(|j| (j, j)))
        .collect();
    sorted.sort_unstable();
    sorted.dedup();
    let starts: Vec<usize> =
        (0..=side as u32).map(|j| sorted.partition_point(|&(column, _)| column < j)).collect();
    let rows: Vec<usize> = sorted.iter().map(|&(_, row)| row as usize).collect();
    let (order, _, info) = amd::order(side, &starts, &rows, &amd::Control::default()).ok()?;
    (info.n_mult_subs_ldl as f64 <= 4.0 * most_work)
        .then(|| order.into_iter().map(|column| column as u32).collect())
}
