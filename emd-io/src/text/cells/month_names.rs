//! The months as the columns of a table are named for them.

use crate::units::words;

/// The months in each language, without accents. The first three letters of one are enough.
const LANGUAGES: &[&str] = &[
    "january february march april may june july august september october november december",
    "janner feber mrz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto setiembre outubro noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli agustus september oktober nopember desember",
    "ianuarie pebrero mrt aprilie maj iunie iulie ogos septembrie octombrie noiembrie disember",
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesakuu heinakuu elokuu syyskuu lokakuu marraskuu joulukuu",
    "jaanuar veebruar marts aprill mai juuni juuli avgust september oktoober november detsember",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
    "leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec",
    "sijecanj veljaca ozujak travanj svibanj lipanj srpanj kolovoz rujan listopad studeni prosinac",
    "sausis vasaris kovas balandis geguze birzelis liepa rugpjutis rugsejis spalis lapkritis gruodis",
    "januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
    "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
    "ionawr chwefror mawrth ebrill mai mehefin gorffennaf awst medi hydref tachwedd rhagfyr",
    "eanair feabhra marta aibrean bealtaine meitheamh iuil lunasa mean deireadh samhain nollaig",
    "urtarrila otsaila martxoa apirila maiatza ekaina uztaila abuztua iraila urria azaroa abendua",
    "janar shkurt mars prill maj qershor korrik gusht shtator tetor nentor dhjetor",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "януари фебруар март април мај юни юли август септември октомври ноември децембар",
    "січень лютий березень квітень травень червень липень серпень вересень жовтень листопад грудень",
    "ιανουαριος φεβρουαριος μαρτιος απριλιος μαιος ιουνιος ιουλιος αυγουστος σεπτεμβριος οκτωβριος νοεμβριος δεκεμβριος",
    "يناير فبراير مارس أبريل مايو يونيو يوليو أغسطس سبتمبر أكتوبر نوفمبر ديسمبر",
    "ינואר פברואר מרץ אפריל מאי יוני יולי אוגוסט ספטמבר אוקטובר נובמבר דצמבר",
    "जनवरी फरवरी मार्च अप्रैल मई जून जुलाई अगस्त सितंबर अक्टूबर नवंबर दिसंबर",
    "มกราคม กุมภาพันธ์ มีนาคม เมษายน พฤษภาคม มิถุนายน กรกฎาคม สิงหาคม กันยายน ตุลาคม พฤศจิกายน ธันวาคม",
    "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
];
/// Names that must match whole.
const SIGNS: [&str; 3] =
    ["j f m a m j j a s o n d", "e f m a m j j a s o n d", "i ii iii iv v vi vii viii ix x xi xii"];
/// Means of two or three months, as climate indices have them. Each is dated by the month in its middle, or else its last.
const RUNNING_MEANS: [&str; 3] = [
    "decjan janfeb febmar marapr aprmay mayjun junjul julaug augsep sepoct octnov novdec",
    "dj jf fm ma am mj jj ja as so on nd",
    "djf jfm fma mam amj mjj jja jas aso son ond ndj",
];
/// What stands beside the number of a month.
const BESIDE_NUMBER: [&str; 10] = ["", "m", "mo", "mon", "month", "mes", "monat", "tháng", "月", "월"];

fn without_accent(c: char) -> char {
    const PLAIN: [(&str, char); 15] = [
        ("áàâäãā", 'a'),
        ("éèêěėë", 'e'),
        ("íìîïı", 'i'),
        ("óôöõ", 'o'),
        ("úùûüū", 'u'),
        ("çčć", 'c'),
        ("ğ", 'g'),
        ("ń", 'n'),
        ("ř", 'r'),
        ("şšś", 's'),
        ("žź", 'z'),
        ("ά", 'α'),
        ("ίΐϊ", 'ι'),
        ("ύ", 'υ'),
        ("ώ", 'ω'),
    ];
    PLAIN.iter().find(|(accented, _)| accented.contains(c)).map_or(c, |&(_, plain)| plain)
}

/// The months that a column's name may mean: bit 0 for January, and so on.
pub(crate) fn meanings(name: &str) -> u16 {
    let lower = name.trim().to_lowercase();
    let mut months = 0;
    let beside: String = lower.chars().filter(|c| c.is_alphabetic()).collect();
    if let Some(month) = RUNNING_MEANS.iter().find_map(|list| list.split(' ').position(|mean| mean == beside)) {
        return 1 << month;
    }
    let number = lower.trim_matches(|c: char| !c.is_ascii_digit()).parse::<u16>();
    if let Some(number) = number.ok().filter(|number| (1..=12).contains(number) && BESIDE_NUMBER.contains(&&*beside)) {
        months |= 1 << (number - 1);
    }
    let mut mark = |lists: &[&str], fits: &dyn Fn(&str) -> bool| {
        for (k, month) in lists.iter().flat_map(|list| list.split(' ').enumerate()) {
            months |= u16::from(fits(month)) << k;
        }
    };
    // A name that repeats has got a number.
    let sign = lower.split('_').next().unwrap_or_default();
    mark(&SIGNS, &|month| month == sign);
    // `Jan-Mar` is a season, while `Jan_mm` and `TempJan` are one month.
    let mut found = words(name).into_iter().chain([lower]).map(|word| {
        let start: String = word.chars().map(without_accent).take(3).collect();
        let fits = |month: &str| month == start || start.chars().count() == 3 && month.starts_with(&start);
        LANGUAGES
            .iter()
            .flat_map(|list| list.split(' ').enumerate())
            .fold(0, |all, (k, month)| all | u16::from(fits(month)) << k)
    });
    let whole = found.next_back().unwrap_or(0);
    let by_words: Vec<u16> = found.filter(|&months| months != 0).collect();
    let is_season = by_words.len() > 1 && name.contains(['-', '–', '/']);
    months | if is_season { 0 } else { by_words.into_iter().fold(whole, |all, months| all | months) }
}
