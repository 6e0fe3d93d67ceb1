//! Thinning and grouping that keep the order of a list.

/// At most `most` of `items`, evenly spread from the first to the last. A single one is the middle.
pub fn spread<T>(items: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    let last = items.len().saturating_sub(1);
    let wanted = items.len().min(most);
    let mut kept = Vec::new();
    for index in 0..wanted {
        let steps = wanted - 1;
        // Adding half the divisor rounds to the nearest place.
        let place = (index * last + steps / 2).checked_div(steps);
        kept.extend(items[place.unwrap_or(last.div_ceil(2))].take());
    }
    kept
}

/// The distinct keys, in order of first appearance, each with its items.
pub fn grouped<K: PartialEq, T>(keyed: impl IntoIterator<Item = (K, T)>) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for (key, item) in keyed {
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, items)) => items.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}

/// `items` in sets, each of which `is_alike` the first of its set.
pub fn clustered<T>(
    items: impl IntoIterator<Item = T>,
    is_alike: impl Fn(&T, &T) -> bool,
) -> Vec<Vec<T>> {
    let mut sets: Vec<Vec<T>> = Vec::new();
    for item in items {
        match sets.iter_mut().find(|set| is_alike(&set[0], &item)) {
            Some(set) => set.push(item),
            None => sets.push(vec![item]),
        }
    }
    sets
}

/// `items` without those that an earlier one which stays `covers`.
pub fn uncovered<T>(items: impl IntoIterator<Item = T>, covers: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for item in items {
        if !kept.iter().any(|earlier| covers(earlier, &item)) {
            kept.push(item);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_both_ends() {
        assert_eq!(spread(1..=7, 3), [1, 4, 7]);
        assert_eq!(spread([1, 2], 3), [1, 2]);
        assert_eq!(spread(1..=7, 1), [4]);
        assert_eq!(spread(1..1, 1), [0; 0]);
    }
}
