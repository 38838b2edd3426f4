//! Rectangles and damage, against sets of pixels.

use config_gen::{Damage, Rect, Size};
use proptest::prelude::*;
use std::collections::BTreeSet;

type Pixels = BTreeSet<(u32, u32)>;

fn pixels(rects: &[Rect]) -> Pixels {
    let of = |&Rect { x, y, width, height }| {
        (x..x + width).flat_map(move |x| (y..y + height).map(move |y| (x, y)))
    };
    rects.iter().flat_map(of).collect()
}

fn bounding_box(set: &Pixels) -> Pixels {
    let span = |side: fn(&(u32, u32)) -> u32| {
        set.iter().map(side).min().unwrap_or(1)..=set.iter().map(side).max().unwrap_or(0)
    };
    let rows = span(|pixel| pixel.1);
    span(|pixel| pixel.0).flat_map(|x| rows.clone().map(move |y| (x, y))).collect()
}

fn rects() -> impl Strategy<Value = Rect> {
    (0..20_u32, 0..20_u32, 0..5_u32, 0..5_u32).prop_map(|(x, y, width, height)| Rect { x, y, width, height })
}

fn coordinates() -> impl Strategy<Value = i32> {
    prop_oneof![8 => -4..16, 1 => any::<i32>(), 1 => Just(i32::MAX), 1 => Just(i32::MIN)]
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn any_egl_rectangle_is_clipped_to_the_frame_and_turned_over(
        given in prop::array::uniform4(coordinates()),
        frame in (0..14_u32, 0..14_u32).prop_map(|(width, height)| Size::new(width, height)),
    ) {
        let [left, bottom, width, height] = given.map(i64::from);
        let mut expected = pixels(&[frame.rect()]);
        expected.retain(|&(x, y)| {
            (left..left + width).contains(&x.into()) && (bottom..bottom + height).contains(&(frame.height - 1 - y).into())
        });
        let rect = Rect::from_egl(given, frame);
        prop_assert_eq!(rect.is_empty(), expected.is_empty());
        prop_assert_eq!(pixels(&[rect]), expected);
        prop_assert_eq!(rect.flipped(frame).flipped(frame), rect);
    }

    #[test]
    fn a_union_is_the_bounding_box_of_both(first in rects(), second in rects()) {
        prop_assert_eq!(pixels(&[first.union(second)]), bounding_box(&pixels(&[first, second])));
    }

    #[test]
    fn damage_loses_no_pixel_and_is_exact_while_it_has_room(given in prop::collection::vec(rects(), 0..50)) {
        let damage: Damage = given.iter().copied().collect();
        let real: Vec<_> = given.into_iter().filter(|rect| rect.width * rect.height > 0).collect();
        prop_assert!(pixels(damage.rects()).is_superset(&pixels(&real)));
        prop_assert_eq!(pixels(&[damage.bounds()]), bounding_box(&pixels(&real)));
        prop_assert_eq!(damage.rects().len(), real.len().min(Damage::CAPACITY));
        if real.len() <= Damage::CAPACITY {
            prop_assert_eq!(damage.rects(), real);
        }
    }
}
