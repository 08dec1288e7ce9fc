//! Points form *runs*, within which each is predicted from those before it.

/// A point's place in its run: one ion's trace, or a stretch of one spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Role {
    /// A trace of one point, or a spectrum's first point in the tile.
    Lone,
    /// The first point of a longer trace, or the first after a gap or a zero.
    Head,
    Second,
    Later,
}

impl Role {
    pub(super) const ALL: [Self; 4] = [Self::Lone, Self::Head, Self::Second, Self::Later];

    #[inline]
    pub fn continues(self) -> bool {
        self as u8 >= Self::Second as u8
    }

    /// Appends the roles of a spectrum's points in a tile that is ordered by spectrum.
    pub fn extend_by_spectrum(roles: &mut Vec<Self>, points: usize) {
        let end = roles.len() + points;
        roles.extend([Self::Lone, Self::Second].iter().take(points));
        roles.resize(end, Self::Later);
    }
}
