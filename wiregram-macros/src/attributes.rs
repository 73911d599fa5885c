//! The user's type as it is written, with its `#[abnf(..)]` attributes.

use std::ops::Range;

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DeriveInput, Error, Expr, GenericArgument, Ident, LitInt, LitStr, Member,
    PathArguments, Result, Token,
};

pub struct Type<'a> {
    pub ident: &'a Ident,
    pub origin: Origin,
    pub imports: Vec<LitStr>,
    pub rfcs: Option<LitStr>,
    pub overlays: Vec<LitStr>,
    pub unicode: bool,
    pub given: Vec<Name>,
    pub recovery: Option<Name>,
    pub rule: Name,
    pub is_enum: bool,
    /// A struct has one, with no `ident`.
    pub variants: Vec<Variant<'a>>,
}

pub enum Origin {
    File(LitStr),
    Text(LitStr),
}

pub struct Variant<'a> {
    pub ident: Option<&'a Ident>,
    pub rule: Name,
    pub fields: Vec<Field<'a>>,
}

pub struct Field<'a> {
    pub member: Member,
    pub span: Span,
    pub ty: &'a syn::Type,
    /// From the attribute, or else from the field's own name.
    pub rule: Option<Name>,
    /// A variant of `SizeFormat`.
    pub format: Option<Ident>,
    pub bits: Option<Range<u32>>,
    pub decode: Option<Expr>,
    pub encode: Option<Expr>,
}

/// What the user calls a rule.
#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
    /// Whether it was given as a string, so that `-` and `_` count.
    pub is_exact: bool,
}

/// How many matches of its rule a field holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Arity {
    One,
    Optional,
    Many,
    Flag,
}

impl Name {
    fn of(ident: &Ident) -> Self {
        Self { text: ident.unraw().to_string(), span: ident.span(), is_exact: false }
    }

    fn parse(meta: &ParseNestedMeta<'_>) -> Result<Self> {
        string(meta).map(|text| Self { text: text.value(), span: text.span(), is_exact: true })
    }

    /// The name of a type, inside any `Box`.
    pub fn of_type(ty: &syn::Type) -> Option<Self> {
        inside(ty, "Box")
            .map_or_else(|| last_segment(ty).map(|segment| Self::of(&segment.ident)), Self::of_type)
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.span, message)
    }
}

impl Origin {
    pub fn literal(&self) -> &LitStr {
        let (Self::File(literal) | Self::Text(literal)) = self;
        literal
    }
}

impl<'a> Type<'a> {
    pub fn parse(input: &'a DeriveInput) -> Result<Self> {
        if !input.generics.params.is_empty() {
            return Err(Error::new_spanned(
                &input.generics,
                "a message has no parameters: `Bytes` and `Text` share its frame without a lifetime",
            ));
        }
        let (mut origin, mut rule, mut recovery, mut unicode) = (None, None, None, false);
        let (mut imports, mut overlays, mut given) = (Vec::new(), Vec::new(), Vec::new());
        let mut rfcs = None;
        each_key(&input.attrs, |key, meta| {
            match key {
            "file" => set(&mut origin, Origin::File(string(meta)?), meta, "grammar"),
            "text" => set(&mut origin, Origin::Text(string(meta)?), meta, "grammar"),
            "rule" => set(&mut rule, Name::parse(meta)?, meta, "rule"),
            "recover" => set(&mut recovery, Name::parse(meta)?, meta, "rule to recover by"),
            "with" => string(meta).map(|path| imports.push(path)),
            "rfcs" => set(&mut rfcs, string(meta)?, meta, "folder of RFCs"),
            "overlay" => string(meta).map(|path| overlays.push(path)),
            "given" => Name::parse(meta).map(|name| given.push(name)),
            "unicode" => {
                unicode = true;
                Ok(())
            }
            _ => Err(meta.error("a type takes `file`, `text`, `rule`, `with`, `rfcs`, `overlay`, `unicode`, `given` and `recover`")),
        }
        })?;
        let ident = &input.ident;
        let origin = origin.ok_or_else(|| {
            Error::new(
                ident.span(),
                "name the grammar, with `#[abnf(file = \"..\")]` or `#[abnf(text = \"..\")]`",
            )
        })?;
        let rule = rule.unwrap_or_else(|| Name::of(ident));
        let variants = match &input.data {
            Data::Struct(data) => {
                vec![Variant { ident: None, rule: rule.clone(), fields: fields(&data.fields)? }]
            }
            Data::Enum(data) if !data.variants.is_empty() => {
                data.variants.iter().map(Variant::parse).collect::<Result<_>>()?
            }
            _ => {
                return Err(Error::new(
                    ident.span(),
                    "a message is a struct, or an enum with variants",
                ));
            }
        };
        let is_enum = matches!(input.data, Data::Enum(_));
        Ok(Self {
            ident,
            origin,
            imports,
            rfcs,
            overlays,
            unicode,
            given,
            recovery,
            rule,
            is_enum,
            variants,
        })
    }
}

impl<'a> Variant<'a> {
    fn parse(variant: &'a syn::Variant) -> Result<Self> {
        let mut rule = None;
        each_key(&variant.attrs, |key, meta| match key {
            "rule" => set(&mut rule, Name::parse(meta)?, meta, "rule"),
            _ => Err(meta.error("a variant takes only `rule`")),
        })?;
        Ok(Self {
            ident: Some(&variant.ident),
            rule: rule.unwrap_or_else(|| Name::of(&variant.ident)),
            fields: fields(&variant.fields)?,
        })
    }
}

fn fields(fields: &syn::Fields) -> Result<Vec<Field<'_>>> {
    fields.iter().zip(fields.members()).map(|(field, member)| Field::parse(field, member)).collect()
}

impl<'a> Field<'a> {
    fn parse(field: &'a syn::Field, member: Member) -> Result<Self> {
        let (mut rule, mut format, mut bits, mut decode, mut encode) =
            (None, None, None, None, None);
        each_key(&field.attrs, |key, meta| {
            let mut set_format =
                |name| set(&mut format, Ident::new(name, meta.path.span()), meta, "format");
            match key {
                "rule" => set(&mut rule, Name::parse(meta)?, meta, "rule"),
                "be" => set_format("BigEndian"),
                "le" => set_format("LittleEndian"),
                "hex" => set_format("Hex"),
                "varint" => set_format("Varint"),
                "bits" => set(&mut bits, bit_range(meta)?, meta, "range of bits"),
                "decode" => set(&mut decode, meta.value()?.parse()?, meta, "function to decode with"),
                "encode" => set(&mut encode, meta.value()?.parse()?, meta, "function to encode with"),
                _ => Err(meta.error("a field takes `rule`, `be`, `le`, `hex`, `varint`, `bits`, `decode` and `encode`")),
            }
        })?;
        let span = field.ident.as_ref().map_or(field.ty.span(), Ident::span);
        match (&decode, &encode) {
            (None, Some(encode)) => {
                return Err(Error::new_spanned(
                    encode,
                    "`encode` needs a function to `decode` with",
                ));
            }
            (Some(decode), _) if format.is_some() || bits.is_some() => {
                return Err(Error::new_spanned(
                    decode,
                    "a field with its own functions takes no format and no `bits`",
                ));
            }
            _ => {}
        }
        let rule = rule.or_else(|| field.ident.as_ref().map(Name::of));
        Ok(Self { member, span, ty: &field.ty, rule, format, bits, decode, encode })
    }

    /// Also the type of one match. A `Vec<u8>` is bytes, unless it has a format.
    pub fn arity(&self) -> (Arity, &'a syn::Type) {
        match (inside(self.ty, "Option"), inside(self.ty, "Vec")) {
            (Some(element), _) => (Arity::Optional, element),
            (_, Some(element)) if self.format.is_some() || !is_named(element, "u8") => {
                (Arity::Many, element)
            }
            _ if is_named(self.ty, "bool") && self.decode.is_none() => (Arity::Flag, self.ty),
            _ => (Arity::One, self.ty),
        }
    }

    pub fn name(&self) -> String {
        match &self.member {
            Member::Named(ident) => ident.unraw().to_string(),
            Member::Unnamed(index) => index.index.to_string(),
        }
    }
}

fn each_key(
    attributes: &[Attribute],
    mut take: impl FnMut(&str, &ParseNestedMeta<'_>) -> Result<()>,
) -> Result<()> {
    let mut ours = attributes.iter().filter(|attribute| attribute.path().is_ident("abnf"));
    ours.try_for_each(|it| {
        it.parse_nested_meta(|meta| {
            take(&meta.path.get_ident().map(Ident::to_string).unwrap_or_default(), &meta)
        })
    })
}

fn set<T>(place: &mut Option<T>, value: T, meta: &ParseNestedMeta<'_>, what: &str) -> Result<()> {
    place
        .replace(value)
        .map_or(Ok(()), |_| Err(meta.error(format!("there can be only one {what}"))))
}

fn string(meta: &ParseNestedMeta<'_>) -> Result<LitStr> {
    meta.value()?.parse()
}

fn bit_range(meta: &ParseNestedMeta<'_>) -> Result<Range<u32>> {
    let input = meta.value()?;
    let number = || input.parse::<LitInt>()?.base10_parse::<u8>().map(u32::from);
    let start = number()?;
    let end = if input.parse::<Option<Token![..=]>>()?.is_some() {
        number()? + 1
    } else if input.parse::<Option<Token![..]>>()?.is_some() {
        number()?
    } else {
        start + 1
    };
    (start < end && end <= 64)
        .then_some(start..end)
        .ok_or_else(|| meta.error("bits run upwards, from 0 to 63"))
}

fn last_segment(ty: &syn::Type) -> Option<&syn::PathSegment> {
    match ty {
        syn::Type::Path(path) => path.path.segments.last(),
        syn::Type::Group(group) => last_segment(&group.elem),
        _ => None,
    }
}

fn is_named(ty: &syn::Type, name: &str) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == name)
}

/// `T`, if the type is `container<T>`.
fn inside<'a>(ty: &'a syn::Type, container: &str) -> Option<&'a syn::Type> {
    let PathArguments::AngleBracketed(arguments) =
        &last_segment(ty).filter(|it| it.ident == container)?.arguments
    else {
        return None;
    };
    if let GenericArgument::Type(element) = arguments.args.first()? { Some(element) } else { None }
}
