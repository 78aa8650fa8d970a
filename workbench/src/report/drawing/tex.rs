//! What the LaTeX outputs share: text that stays text, and a file that works in two ways.

use std::fmt::Write;

use super::Drawing;

/// TeX cannot measure a box that is more than about three thousand characters wide.
const LONGEST_TEXT: usize = 200;

/// `\phichar` is for what pdfLaTeX's fonts lack. `\phifigure` sets a figure in a paragraph of its
/// own, or, if the file is compiled by itself, on a page that just fits it.
const OPENING: &str = r"\providecommand\phichar[2]{\ifdefined\Umathchar#2\else\symbol{60}U+#1\symbol{62}\fi}%
\expandafter\ifx\csname @nodocument\endcsname\relax
  \providecommand\phifigure[1]{\par\noindent\mbox{#1}\par\medskip}\def\phiend{}%
\else
  \documentclass{article}PACKAGES
  \ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
  \newcommand\phifigure[1]{\setbox0\vbox{\kern6pt\hbox{\kern6pt#1\kern6pt}\kern6pt}%
    \pdfpagewidth\wd0 \pdfpageheight\ht0 \hoffset-1in \voffset-1in \shipout\box0}
  \def\phiend{\end{document}}\begin{document}
\fi
";

/// A file for `\input`, which is also a document by itself.
pub(super) fn file(
    package: Option<&str>,
    definitions: &str,
    figures: impl IntoIterator<Item = String>,
    omitted: usize,
) -> Drawing {
    let uses = package.map_or(String::new(), |it| format!(r"\usepackage{{{it}}}"));
    let mut text = match package {
        Some(_) => format!("% Compile this file, or \\input it in a document that has {uses}.\n"),
        None => "% Compile this file, or \\input it in a document.\n".to_owned(),
    };
    text += &(OPENING.replace("PACKAGES", &uses) + definitions);
    for figure in figures {
        text += &format!("\\phifigure{{%\n{figure}}}%\n");
    }
    text += "\\phiend\n";
    Drawing { text, omitted }
}

/// `text` in a typewriter font, with no character that TeX or a ligature would make another of.
pub(super) fn typed(text: &str) -> String {
    let (mut out, mut last) = (String::from(r"\texttt{"), ' ');
    for character in text.chars().take(LONGEST_TEXT) {
        let code = u32::from(character);
        let _ = match character {
            ' ' => write!(out, r"\ "),
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => {
                write!(out, r"\symbol{{{code}}}")
            }
            '`' => write!(out, r"\kern0pt`"),
            '-' | '<' | '>' | ',' if character == last => write!(out, r"\kern0pt{character}"),
            'Ð' | 'ð' | 'Þ' | 'þ' => write!(out, r"\phichar{{{code:04X}}}{{{character}}}"),
            '!'..='~' | 'À'..='ÿ' => write!(out, "{character}"),
            _ if character.is_control() => write!(out, r"\symbol{{60}}U+{code:04X}\symbol{{62}}"),
            _ => write!(out, r"\phichar{{{code:04X}}}{{{character}}}"),
        };
        last = character;
    }
    out + if text.chars().nth(LONGEST_TEXT).is_some() {
        r"\dots}"
    } else {
        "}"
    }
}
