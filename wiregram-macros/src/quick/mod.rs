//! Writes each variant's template as code, once to put its bytes and once to count them.
//!
//! Where a size or a byte of flags comes before what decides it, the code first counts its way there. Only
//! for a size of one width before a repetition does it leave a blank.
//! The core's proof relies on the writing pass alone: that puts nothing but what its site has accepted,
//! and compares each size with what it then wrote.

mod items;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;
use wiregram_core::message::__private::{Amount, Measure, Place, Step, Template, Way};

use crate::attributes::Arity;
use crate::layout::{Holder, Placed, Slot};
use crate::values::{arm, count_slot};
use items::{byte_set, flags, form, item, tested_bits};

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Write,
    Count,
    /// As `Count`, where the bytes are part of no size.
    Skip,
}

/// The methods of `Quick`.
pub fn methods(
    variants: &[Placed<'_>],
    templates: &[Option<Template>],
    may_be_measured: bool,
) -> TokenStream {
    let arms = |pass: Pass| {
        let arm_of = |(index, (placed, template)): (usize, (&Placed<'_>, &Option<Template>))| {
            Some(arm(placed, Emitter::new(&placed.slots, template.as_ref()?).variant(index, pass)))
        };
        TokenStream::from_iter(variants.iter().zip(templates).enumerate().filter_map(arm_of))
    };
    let (writes, count) = (arms(Pass::Write), variants.len());
    let length = may_be_measured.then(|| arms(Pass::Count)).map(|counts| {
        quote! {
            #[inline]
            fn length(&self, __setting: &__wiregram::Site) -> __Option<u64> {
                match self { #counts _ => __None }
            }
        }
    });
    quote! {
        #[inline]
        fn proofs() -> &'static [__wiregram::Proof] {
            static PROOFS: [__wiregram::Proof; #count] = [__wiregram::Proof::PENDING; #count];
            &PROOFS
        }

        #[inline]
        fn put(&self, __setting: &(impl __wiregram::Setting + ?::core::marker::Sized), __out: &mut ::wiregram::message::BytesMut) -> __Option<()> {
            match self { #writes _ => __None }
        }

        #length
    }
}

fn named(name: &str, index: usize) -> Ident {
    format_ident!("__{name}{index}")
}

/// What the formula of a measure says, leaving out one of its fields.
fn sum(measure: &Measure, left_out: Option<usize>) -> TokenStream {
    let terms = measure.fields.iter().filter(|field| Some(field.0) != left_out).map(|field| {
        let (size, factor) = (named("size", field.0), i128::from(field.1));
        quote!(.saturating_add(#size as i128 * #factor))
    });
    let constant = i128::from(measure.constant);
    quote!((#constant) #(#terms)*)
}

/// The measure that counts the step's iterations.
fn counter(step: &Step) -> Option<usize> {
    if let Step::Repeat { counted_by, .. } = *step { counted_by } else { None }
}

fn give_up_if(test: TokenStream) -> TokenStream {
    quote!(if #test { return __wiregram::give_up() })
}

/// The steps of a way, giving up if it had to take a value and did not.
fn taking(way: &Way, steps: TokenStream) -> TokenStream {
    if way.spare.is_empty() {
        return steps;
    }
    let cursors = way.spare.iter().map(|it| named("slot", it.0));
    let left = quote!([#(#cursors.left()),*]);
    let check = give_up_if(quote!(__before == #left));
    quote!(let __before = #left; { #steps } #check)
}

fn guards(step: &Step, place: usize) -> bool {
    let in_way = |way: &Way| {
        way.guard.is_some_and(|it| it.0 == place) || way.steps.iter().any(|it| guards(it, place))
    };
    step.ways().iter().any(in_way)
}

/// Whether the step takes a value of the slot, or asks how many are left.
fn touches(step: &Step, slot: usize) -> bool {
    let in_way = |way: &Way| {
        way.tests.iter().any(|it| it.0 == slot)
            || way.spare.iter().any(|it| it.0 == slot)
            || way.steps.iter().any(|it| touches(it, slot))
    };
    matches!(*step, Step::Take(taken) if taken == slot) || step.ways().iter().any(in_way)
}

struct Emitter<'a> {
    slots: &'a [Slot<'a>],
    template: &'a Template,
    /// The slots that need a cursor. Each of the others has one value, which is always taken once.
    counted: Vec<usize>,
}

impl<'a> Emitter<'a> {
    fn new(slots: &'a [Slot<'a>], template: &'a Template) -> Self {
        let needs_cursor = |&slot: &usize| {
            let steps = Vec::from_iter(template.steps.iter().filter(|it| touches(it, slot)));
            let is_single = matches!(slots[slot].holders[..], [Holder { arity: Arity::One, .. }]);
            !((is_single || slots[slot].is_bits()) && matches!(steps[..], [Step::Take(_)]))
        };
        Self { slots, template, counted: (0..slots.len()).filter(needs_cursor).collect() }
    }

    fn cursors(&self) -> Vec<Ident> {
        self.counted.iter().map(|&slot| named("slot", slot)).collect()
    }

    fn variant(&self, index: usize, pass: Pass) -> TokenStream {
        let sites = (0..self.template.places.len().max(1)).map(|place| named("site", place));
        let (cursors, counts) =
            (self.cursors(), self.counted.iter().map(|&slot| count_slot(&self.slots[slot])));
        let body = self.block(&self.template.unmarked(), pass);
        let body = match pass {
            Pass::Write => {
                quote!(#body #(if #cursors.left() > 0 { return __wiregram::give_up() })* __Some(()))
            }
            _ => quote!(let mut __length = 0u64; #body __Some(__length)),
        };
        quote! {
            let __Some([#(#sites),*]) = __wiregram::Setting::sites(__setting, #index) else { return __wiregram::give_up() };
            #(let mut #cursors = __wiregram::Cursor::new(#counts);)*
            #body
        }
    }

    fn block(&self, steps: &[Step], pass: Pass) -> TokenStream {
        let ahead = self.look_ahead(steps, false).filter(|_| pass == Pass::Write);
        let ahead = ahead.map(
            |(known, found)| quote!(let #known = (#found) else { return __wiregram::give_up() };),
        );
        let steps = self.steps(steps, pass, None);
        quote!(#ahead #steps)
    }

    /// If the steps have sizes or flags, a pattern for those, and an expression that finds them.
    fn look_ahead(&self, steps: &[Step], is_trial: bool) -> Option<(TokenStream, TokenStream)> {
        let (mut names, mut last) = (Vec::new(), 0);
        for (index, step) in steps.iter().enumerate() {
            match *step {
                Step::End(Measure { solves: Some(place), .. }) if !self.is_blank(place, steps) => {
                    names.push(named("size", place));
                    last = last.max(index);
                }
                Step::End(_) if is_trial => last = index,
                Step::Put(place) if self.is_flags(place) => {
                    names.push(named("flags", place));
                    last =
                        last.max(steps.iter().rposition(|it| guards(it, place)).unwrap_or(index));
                }
                _ => {}
            }
        }
        let label = Lifetime::new(&format!("'{}", names.first()?), Span::call_site());
        let (cursors, steps) =
            (self.cursors(), self.steps(&steps[..=last], Pass::Skip, is_trial.then_some(&label)));
        let found = quote!(#label: {
            #(let mut #cursors = #cursors;)*
            let mut __length = 0u64;
            #steps
            __Some((#(#names,)*))
        });
        Some((quote!(__Some((#(mut #names,)*))), found))
    }

    fn is_flags(&self, place: usize) -> bool {
        matches!(self.template.places[place], Place::Flags(_) | Place::Item { is_tested: true, .. })
    }

    /// Whether the size at `place` is filled in once what it measures has been written.
    fn is_blank(&self, place: usize, steps: &[Step]) -> bool {
        matches!(self.template.places[place], Place::Size(form) if form.has_fixed_width())
            && steps.iter().any(|step| matches!(step, Step::Repeat { .. }))
    }

    /// A `trial` is left if one of the steps' own sizes does not fit.
    fn steps(&self, steps: &[Step], outer: Pass, trial: Option<&Lifetime>) -> TokenStream {
        // The measures of bytes that are under way, each with the index of its first step.
        let (mut code, mut open) = (TokenStream::new(), Vec::new());
        let position =
            if outer == Pass::Write { quote!(__out.len() as u64) } else { quote!(__length) };
        for (index, step) in steps.iter().enumerate() {
            let pass = if outer == Pass::Skip && !open.is_empty() { Pass::Count } else { outer };
            code.extend(match *step {
                Step::Text(ref text) => {
                    let (length, text) = (text.len() as u64, Literal::byte_string(text));
                    match pass {
                        Pass::Write => quote!(__out.extend_from_slice(#text);),
                        Pass::Count => quote!(__length += #length;),
                        Pass::Skip => continue,
                    }
                }
                Step::Mark(_) => continue,
                Step::Take(slot) if !self.counted.contains(&slot) => continue,
                Step::Take(slot) => {
                    let cursor = named("slot", slot);
                    quote!(let __Some(__index) = #cursor.take() else { return __None };)
                }
                Step::Put(place) => self.put(place, pass, self.is_blank(place, steps)),
                Step::Begin(id) if counter(&steps[index + 1]) == Some(id) => continue,
                Step::Begin(id) => {
                    open.push((id, index));
                    let start = named("start", id);
                    quote!(let mut #start = #position;)
                }
                Step::End(ref measure) => {
                    let start = open.pop_if(|it| it.0 == measure.id).map(|it| named("start", it.0));
                    let amount = start.map_or(quote!(__count), |it| quote!((#position - #it)));
                    self.end(measure, amount, (steps, &open), pass, trial)
                }
                Step::Either(ref ways) => {
                    let ways = ways.iter().map(|way| self.alternative(way, pass));
                    quote!(#(#ways else)* { return __wiregram::give_up() })
                }
                Step::Repeat { ref body, min, max, most, .. } => {
                    let (test, steps) = (self.test(body, pass), self.block(&body.steps, pass));
                    let steps = taking(body, steps);
                    let limit = (most < max).then(|| give_up_if(quote!(__count == #most)));
                    let least = (min > 0).then(|| give_up_if(quote!(__count < #min)));
                    let room = (max < u64::MAX).then(|| quote!(__count < #max &&));
                    match (min, max, counter(step)) {
                        (0, 1, None) => quote!(if #test { #steps }),
                        (0, u64::MAX, None) => quote!(while #test { #steps }),
                        _ => quote!(let mut __count = 0u64; while #room #test { #limit __count += 1; #steps } #least),
                    }
                }
                Step::GiveUp { .. } => quote!(return __None;),
            });
        }
        code
    }

    /// Makes the measure's formula say `amount`, or sees that it does.
    fn end(
        &self,
        measure: &Measure,
        amount: TokenStream,
        (steps, open): (&[Step], &[(usize, usize)]),
        pass: Pass,
        trial: Option<&Lifetime>,
    ) -> TokenStream {
        let misfit =
            trial.map_or(quote!(return __wiregram::give_up()), |it| quote!(break #it __None));
        let unknown = measure.solves.filter(|&it| pass != Pass::Write || self.is_blank(it, steps));
        let rest = sum(measure, unknown);
        let Some(&(place, factor)) = measure.fields.iter().find(|it| Some(it.0) == unknown) else {
            return quote!(if #amount as i128 != #rest { #misfit });
        };
        let (size, site, form) =
            (named("size", place), named("site", place), self.size_form(place));
        let mut found = quote!(__wiregram::solve(#amount, #rest, #factor));
        if trial.is_some() {
            found = quote!(#site.fitting(#found, #form));
        }
        let then = if pass == Pass::Write {
            let blank = named("blank", place);
            quote!(#site.fill(#size, #form, #blank, __out)?;)
        } else {
            // The measures that began after the size do not hold its bytes.
            let at = steps.iter().position(|it| matches!(*it, Step::Put(it) if it == place));
            let starts = open.iter().filter(|it| Some(it.1) > at).map(|it| named("start", it.0));
            quote!(let __width = #form.length(#size); __length += __width; #(#starts += __width;)*)
        };
        quote!(let __Some(#size) = #found else { #misfit }; #then)
    }

    fn size_form(&self, place: usize) -> TokenStream {
        let Place::Size(own) = self.template.places[place] else {
            unreachable!("it is solved for")
        };
        let format = format_ident!("{}", format!("{:?}", own.format));
        form(own, quote!(__wiregram::SizeFormat::#format))
    }

    /// An `if` with no `else`.
    fn alternative(&self, way: &Way, pass: Pass) -> TokenStream {
        let test = self.test(way, pass);
        match way.is_chosen_by_size.then(|| self.look_ahead(&way.steps, true)).flatten() {
            Some((known, found)) => {
                let steps = taking(way, self.steps(&way.steps, pass, None));
                quote!(if let #known = (if #test { #found } else { __None }) { #steps })
            }
            None => {
                let steps = taking(way, self.block(&way.steps, pass));
                quote!(if #test { #steps })
            }
        }
    }

    fn test(&self, way: &Way, pass: Pass) -> TokenStream {
        let mut tests = Vec::new();
        for &(slot, Amount { least, most }) in &way.tests {
            let cursor = named("slot", slot);
            let (low, high) = (Literal::u32_unsuffixed(least), Literal::u32_unsuffixed(most));
            tests.extend((least > 0).then(|| quote!(#cursor.left() >= #low)));
            tests.extend((most < u32::MAX).then(|| quote!(#cursor.left() <= #high)));
        }
        let spare = way.spare.iter().map(|&(slot, needed)| {
            let (cursor, needed) = (named("slot", slot), Literal::u32_unsuffixed(needed));
            quote!(#cursor.left() > #needed)
        });
        tests.extend((!way.spare.is_empty()).then(|| quote!((#(#spare)||*))));
        tests.extend(way.guard.map(|(place, set)| {
            let (byte, flags, set) = (named("byte", place), named("flags", place), byte_set(set));
            if pass == Pass::Write {
                quote!((#set).contains(#byte))
            } else {
                quote!(#flags.narrow(#set))
            }
        }));
        if tests.is_empty() { quote!(true) } else { quote!(#(#tests)&&*) }
    }

    fn put(&self, place: usize, pass: Pass, is_blank: bool) -> TokenStream {
        let (site, own) = (named("site", place), named("flags", place));
        let found = match self.template.places[place] {
            Place::Size(_) if pass != Pass::Write => return TokenStream::new(),
            Place::Size(form) if is_blank => {
                let (blank, width) = (named("blank", place), usize::from(form.width));
                return quote!(let #blank = __out.len(); __out.extend_from_slice(&[0; #width]););
            }
            Place::Size(_) => {
                let (size, form) = (named("size", place), self.size_form(place));
                return quote!(#site.number(#size, #form, __out)?;);
            }
            Place::Item { slot, form, set, is_tested: false } => {
                return match pass {
                    Pass::Write => item(&self.slots[slot], &site, form, set, true),
                    Pass::Count => item(&self.slots[slot], &site, form, set, false),
                    Pass::Skip => TokenStream::new(),
                };
            }
            _ if pass == Pass::Write => {
                let byte = named("byte", place);
                return quote!(let #byte = #own.byte; #site.byte(#byte, __out)?;);
            }
            Place::Flags(set) => flags(quote!(__wiregram::Bits::default()), set),
            Place::Item { slot, set, .. } => match tested_bits(&self.slots[slot]) {
                Some(bits) => flags(bits, set.unwrap_or_default()),
                None => quote!(__Option::<__wiregram::Flags>::None?),
            },
        };
        quote!(let mut #own = #found; __length += 1;)
    }
}
