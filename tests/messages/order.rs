//! Fields whose matches do not come in the order in which they are declared.

use wiregram::Message;

macro_rules! reads {
    ($test:ident: $rules:literal; $($wire:literal => $words:expr, $numbers:expr;)*) => {
        #[test]
        fn $test() {
            #[derive(Message)]
            #[abnf(text = $rules)]
            struct Mixed {
                word: Vec<String>,
                number: Vec<u16>,
            }
            $(
                let mixed = Mixed::parse($wire).unwrap();
                assert_eq!((mixed.word.concat(), mixed.number), ($words.to_owned(), $numbers.to_vec()));
            )*
        }
    };
}

reads!(in_order: "mixed = *word *number\nword = ALPHA\nnumber = DIGIT";
    "ab12" => "ab", [1, 2];
    "1" => "", [1];
);
reads!(the_other_way_round: "mixed = *number *word\nword = ALPHA\nnumber = DIGIT";
    "12ab" => "ab", [1, 2];
);
reads!(repeated_together: "mixed = *(word number)\nword = ALPHA\nnumber = DIGIT";
    "a1b2" => "ab", [1, 2];
);
reads!(repeated_alternatives: "mixed = 2(word / number)\nword = ALPHA\nnumber = DIGIT";
    "1a" => "a", [1];
);
reads!(on_both_sides: "mixed = word number [word]\nword = ALPHA\nnumber = DIGIT";
    "a1b" => "ab", [1];
);
reads!(reversed_in_one_alternative: "mixed = word number / \"-\" number word\nword = ALPHA\nnumber = DIGIT";
    "a1" => "a", [1];
    "-1a" => "a", [1];
);
reads!(counted: "mixed = n <n(pair)>\npair = word number\nn = DIGIT\nword = ALPHA\nnumber = DIGIT";
    "2a1b2" => "ab", [1, 2];
);
reads!(through_recursion: "mixed = list\nlist = word number [list]\nword = ALPHA\nnumber = DIGIT";
    "a1b2" => "ab", [1, 2];
);
reads!(nested_in_order: "mixed = list\nlist = word [list] number\nword = ALPHA\nnumber = DIGIT";
    "ab12" => "ab", [1, 2];
);
