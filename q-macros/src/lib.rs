//! The `#[builtin]` attribute, which turns a Rust function into a record that the Q engine can
//! bind, call and document.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Attribute, Error, Expr, FnArg, GenericArgument, ItemFn, LitInt, LitStr, Pat, Type};

/// Beside `fn name`, defines `const NAME: Builtin`.
///
/// The signature gives the arity and the conversions. A first parameter called `cx` is the
/// runtime (for an async function, the caller). Then come required parameters, `Option`s, and
/// last perhaps the rest, as `&[Value]` or a `Vec`.
///
/// Options: `name = "text"`; `infix`, `postfix` or `left = N`, `optional_left` and `keywords`,
/// for Q's shapes; `prim = EXPRESSION` for an instruction that does the common case.
#[proc_macro_attribute]
pub fn builtin(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    let mut settings = Settings::default();
    let parser = syn::meta::parser(|option| settings.parse(&option));
    syn::parse_macro_input!(options with parser);
    let function = syn::parse_macro_input!(item as ItemFn);
    let record = record(&settings, &function).unwrap_or_else(Error::into_compile_error);
    quote!(#function #record).into()
}

#[derive(Default)]
struct Settings {
    name: Option<LitStr>,
    left: u8,
    optional_left: bool,
    has_keywords: bool,
    prim: Option<Expr>,
}

impl Settings {
    fn parse(&mut self, option: &syn::meta::ParseNestedMeta) -> syn::Result<()> {
        match option.path.require_ident()?.to_string().as_str() {
            "name" => self.name = Some(option.value()?.parse()?),
            "infix" | "postfix" => self.left = 1,
            "left" => self.left = option.value()?.parse::<LitInt>()?.base10_parse()?,
            "optional_left" => self.optional_left = true,
            "keywords" => self.has_keywords = true,
            "prim" => self.prim = Some(option.value()?.parse()?),
            _ => return Err(option.error("unknown option")),
        }
        Ok(())
    }
}

/// The pieces of a record that come from the parameters.
#[derive(Default)]
struct Parameters {
    min: usize,
    count: usize,
    rest_need: Option<TokenStream>,
    needs: Vec<TokenStream>,
    conversions: Vec<TokenStream>,
    arguments: Vec<TokenStream>,
}

impl Parameters {
    fn add(&mut self, ty: &Type) -> syn::Result<()> {
        if self.rest_need.is_some() {
            return Err(Error::new_spanned(ty, "nothing may follow the rest parameter"));
        }
        let index = self.count;
        let local = format_ident!("argument{index}");
        let rest = quote!(args.get(#index..).unwrap_or_default());
        if matches!(ty, Type::Reference(to) if matches!(*to.elem, Type::Slice(_))) {
            self.rest_need = Some(quote!(::q_core::raw::Need::Nothing));
            self.arguments.push(rest);
        } else if let Some(item) = parameter_of(ty, "Vec") {
            self.rest_need = Some(quote!(<#item as ::q_core::raw::FromArgument>::NEED));
            self.conversions.push(quote! {
                let #local = #rest.iter().map(|value| ::q_core::raw::argument::<#item>(cx, value));
                let #local = #local.collect::<::q_core::raw::Result<#ty>>()?;
            });
            self.arguments.push(quote!(#local));
        } else {
            let optional = parameter_of(ty, "Option");
            let (owned, lent) = match optional.unwrap_or(ty) {
                Type::Reference(syn::TypeReference { elem, .. }) => {
                    (quote!(::std::borrow::Cow<'_, #elem>), true)
                }
                other => (quote!(#other), false),
            };
            if optional.is_some() {
                let given = quote!(args.get(#index).map(|value| ::q_core::raw::argument::<#owned>(cx, value)));
                self.conversions.push(quote!(let #local = #given.transpose()?;));
                self.arguments.push(if lent { quote!(#local.as_deref()) } else { quote!(#local) });
            } else if self.min < index {
                return Err(Error::new_spanned(ty, "required parameters come first"));
            } else {
                self.min += 1;
                self.conversions.push(
                    quote!(let #local = ::q_core::raw::argument::<#owned>(cx, &args[#index])?;),
                );
                self.arguments.push(if lent { quote!(&#local) } else { quote!(#local) });
            }
            self.needs.push(quote!(<#owned as ::q_core::raw::FromArgument>::NEED));
            self.count += 1;
        }
        Ok(())
    }
}

/// The `T` of `Wrapper<T>`.
fn parameter_of<'a>(ty: &'a Type, wrapper: &str) -> Option<&'a Type> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last().filter(|segment| segment.ident == wrapper)?;
    let syn::PathArguments::AngleBracketed(generics) = &last.arguments else { return None };
    match generics.args.first()? {
        GenericArgument::Type(parameter) => Some(parameter),
        _ => None,
    }
}

fn documentation(attributes: &[Attribute]) -> String {
    let lines = attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    let lines =
        lines.filter_map(|attribute| match &attribute.meta.require_name_value().ok()?.value {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(line), .. }) => Some(line.value()),
            _ => None,
        });
    let lines = lines.map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned());
    lines.collect::<Vec<_>>().join("\n")
}

fn record(settings: &Settings, function: &ItemFn) -> syn::Result<TokenStream> {
    let ident = &function.sig.ident;
    let Settings { name, left, optional_left, has_keywords, prim } = settings;
    let name = name.as_ref().ok_or_else(|| Error::new_spanned(ident, "a builtin needs a name"))?;
    let mut parameters = Parameters::default();
    let (mut context, mut names) = (None, Vec::new());
    for (position, input) in function.sig.inputs.iter().enumerate() {
        let FnArg::Typed(input) = input else {
            return Err(Error::new_spanned(input, "a builtin cannot be a method"));
        };
        if position == 0 && matches!(&*input.pat, Pat::Ident(named) if named.ident == "cx") {
            context = Some(quote!(cx,));
        } else {
            parameters.add(&input.ty)?;
            names.push(match &*input.pat {
                Pat::Ident(named) => named.ident.to_string(),
                _ => "value".to_owned(),
            });
        }
    }

    let Parameters { min, count, rest_need, needs, conversions, arguments } = parameters;
    let call = quote!(#ident(#context #(#arguments),*));
    let body = match function.sig.asyncness {
        None => quote!(::q_core::raw::Body::Plain(|cx, args| {
            #(#conversions)*
            ::q_core::raw::IntoResult::into_result(#call, cx)
        })),
        Some(_) => quote!(::q_core::raw::Body::Async(|cx, args| {
            #(#conversions)*
            Ok(Box::pin(async move {
                let cx = &mut ::q_core::raw::Caller::current().await;
                ::q_core::raw::IntoResult::into_result(#call.await, cx)
            }))
        })),
    };
    let max = if rest_need.is_some() { quote!(None) } else { quote!(Some(#count)) };
    let rest_need = rest_need.unwrap_or(quote!(::q_core::raw::Need::Nothing));
    let prim = prim.as_ref().map_or(quote!(None), |prim| quote!(Some(#prim)));
    let (doc, names) = (documentation(&function.attrs), names.join(" "));
    let visibility = &function.vis;
    let constant = format_ident!("{}", format_ident!("{}", ident).to_string().to_uppercase());
    let summary = format!("The record of the builtin `{}`.", name.value());
    Ok(quote! {
        #[doc = #summary]
        #visibility const #constant: ::q_core::raw::Builtin =
            ::q_core::raw::Builtin {
                name: #name,
                doc: #doc,
                arity: ::q_core::raw::Arity { min: #min, max: #max },
                left: #left,
                optional_left: #optional_left,
                has_keywords: #has_keywords,
                parameters: #names,
                prim: #prim,
                needs: &[#(#needs),*],
                rest_need: #rest_need,
                body: #body,
            };
    })
}
