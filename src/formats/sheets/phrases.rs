//! The words around times, in the languages of the columns' names. They are lower case, without accents, and parted
//! by commas.

/// Any time will do.
pub const ANY_TIME: &str = "any,anytime,any time,all day,all-day,flexible,open,ganztagig,ganztaegig,ganztags,ganzer tag,\
    den ganzen tag,jederzeit,egal,beliebig,flexibel,hele dag,de hele dag,gehele dag,altijd,toute la journee,journee,\
    indifferent,todo el dia,cualquier hora,a cualquier hora,indiferente,全天,不限,任意,任意时间,随时,无";

/// The hours from and until which each part of the day is taken to last.
pub const PARTS_OF_DAY: [(Option<i64>, Option<i64>, &str); 5] = [
    (
        None,
        Some(12),
        "morning,mornings,am,a.m.,vormittags,vormittag,vorm.,morgens,fruh,ochtend,ochtends,voormiddag,matin,matinee,\
         manana,mananas,上午,早上,早晨",
    ),
    (Some(11), Some(14), "lunchtime,midday,mittags,mittag,tussen de middag,midi,mediodia,中午"),
    (
        Some(12),
        Some(18),
        "afternoon,afternoons,nachmittags,nachmittag,nachm.,middag,middags,namiddag,apres-midi,apres midi,tarde,tardes,下午",
    ),
    (Some(12), None, "pm,p.m."),
    (Some(17), Some(22), "evening,evenings,abends,abend,avond,avonds,soir,soiree,noche,晚上,傍晚"),
];

/// What may stand before a part of the day, as in `in the morning`.
pub const DURING: &str = "in the ,am ,nur ,in de ,'s ,s ,le ,l',en ,dans la ,por la ,de ,al ";

/// Before the time at which a range ends.
pub const UNTIL: &str = "before,by,until,till,up to,no later than,not after,bis,bis spatestens,spatestens,vor,voor,tot,\
    uiterlijk,avant,jusqu'a,au plus tard,antes de las,antes de la,antes de,antes del,hasta las,hasta la,hasta el,hasta,\
    最晚,<=,<,≤";
/// Before the time at which it starts.
pub const FROM: &str = "after,from,not before,no earlier than,ab,nach,fruhestens,na,vanaf,apres,a partir de,des,\
    despues de las,despues de la,despues de,a partir de las,a partir de la,desde las,desde la,desde,最早,>=,>,≥";
/// Chinese puts these after the time.
pub const UNTIL_AFTER: &str = "之前,以前,前";
pub const FROM_AFTER: &str = "之后,以后,后,起, onwards,+";

/// Before a range with both ends, the longer first.
pub const BETWEEN: &str = "from,between,von,zwischen,van,tussen,entre las,entre,desde las,desde,de las,de ,从";
/// Between its ends.
pub const TO: &str = " - ,–,—,to,until,till,bis,tot,-,/,~,至,到, a las , a , hasta las , hasta ";
/// Between its ends after [`BETWEEN`], and otherwise between two ranges.
pub const AND: &str = " and , und , en , et , y las , y ";
pub const OR: &str = " or , oder , of , ou , o ,或,和,、,。";

pub fn each(list: &str) -> impl Iterator<Item = &str> + Clone {
    list.split(',')
}

/// A cell that says yes or no.
pub fn flag(word: &str) -> Option<bool> {
    let says = |list| each(list).any(|known| known == word);
    let (yes, no) = (says("yes,y,true,1,x,ja,j,wahr,oui,vrai,si,是"), says("no,n,false,0,nein,nee,falsch,non,faux,否"));
    (yes || no).then_some(yes)
}
