//! What people call their columns, in English, German, Dutch, French, Spanish and Chinese.
//!
//! Names are lower case without spaces, accents or [`FILLERS`], the likeliest first.

use super::columns::Role::{self, *};

pub type Names = &'static [(Role, &'static str)];

/// In every kind of table.
pub const COMMON: Names = &[
    (Lat, "lat latitude gpslat gpslatitude geolat breitengrad breite breedtegraad latitud latitudine 纬度"),
    (
        Lon,
        "lon lng long longitude gpslon gpslng gpslong gpslongitude geolon langengrad laengengrad lengtegraad longitud \
         longitudine 经度",
    ),
    (
        LatLon,
        "latlon latlng latlong latitudelongitude coordinates coords gps gpscoordinates koordinaten coordinaten \
         coordonnees coordonneesgps coordenadas 纬经度",
    ),
    (LonLat, "lonlat lnglat longlat longitudelatitude 经纬度 坐标"),
    (X, "x xcoord xcoordinate easting x坐标 横坐标"),
    (Y, "y ycoord ycoordinate northing y坐标 纵坐标"),
    (
        Address,
        "address street streetaddress fulladdress addressline address12 streetname addr adresse anschrift strasse strassenr \
         strassehausnummer strasseundhausnummer str adres straat straatnaam rue direccion domicilio calle 地址 详细地址",
    ),
    (HouseNumber, "housenumber houseno streetnumber streetno hausnummer hausnr hnr huisnummer huisnr numerorue 门牌号"),
    (Postcode, "postcode zip zipcode postalcode plz postleitzahl codepostal cp codigopostal 邮编 邮政编码"),
    (
        City,
        "city town suburb ort stadt plzort plaats woonplaats stad ville commune ciudad localidad poblacion municipio 城市 市",
    ),
    (State, "state province bundesland provincie provincia 省 省份"),
    (Country, "country countrycode land pays pais 国家"),
];

/// In tables of orders and of vehicles.
pub const WORK: Names = &[
    (
        Date,
        "deliverydate date servicedate visitdate plandate planneddate shiftdate lieferdatum leverdatum datum fecha \
         liefertag bezorgdatum afleverdatum datelivraison fechaentrega 配送日期 送货日期 日期",
    ),
    (
        Skills,
        "skills skill requiredskills requirements requires equipment capabilities ausstattung anforderungen \
         vaardigheden competences habilidades 技能",
    ),
    (
        Depot,
        "depot depotid depotname startdepot homedepot warehouse hub base depotcode warehouseid warehousecode warehousename hubid tip disposalsite lager entrepot almacen magazijn 仓库 配送中心 车场",
    ),
    (
        Driver,
        "driver drivername assigneddriver assignedto courier technician fahrer fahrername fahrerin chauffeur bestuurder \
         bezorger conducteur livreur conductor chofer repartidor 司机 司机姓名 驾驶员 配送员",
    ),
    (
        Phone,
        "phone phonenumber phoneno telephone tel mobile cell contactphone customerphone driverphone telefon telefonnummer \
         handy mobil telefoon telefoonnummer portable telefono movil 联系电话 电话 手机 手机号 联系方式",
    ),
];

pub const ORDERS: Names = &[
    (
        Id,
        "orderid order orderno ordernr ordernum ordernumber orderref orderreference id jobid job jobno jobnumber stopid \
         deliveryid deliveryno deliverynumber shipmentid consignment reference ref auftrag auftragsnr auftragsnummer \
         bestellnummer ordernummer commande pedido bestellnr lieferschein lieferscheinnr sendungsnummer bestelling \
         opdracht ncommande nocommande numerocommande npedido nopedido numeropedido albaran referencia \
         订单号 订单编号 订单 单号 运单号 编号 客户编号 客户编码 门店编号 序号",
    ),
    (
        Name,
        "name customer customername client clientname company recipient kunde klant naam nom cliente nombre kundenname \
         empfanger firma klantnaam ontvanger nomclient destinataire nombrecliente destinatario \
         客户名称 客户 客户名 门店名称 门店 收货人 收件人 名称 姓名",
    ),
    (
        Note,
        "note notes instructions deliveryinstructions deliverynotes comment comments remarks bemerkung bemerkungen hinweis \
         notiz opmerking opmerkingen remarque remarques commentaire notas observaciones comentarios 备注",
    ),
    (
        Quantity,
        "quantity qty demand load units amount parcels packages pieces boxes cartons cases crates items colli menge anzahl \
         aantal quantite cantidad totes bags kegs drums cages rollcages trays pcs stuck pakete packstucke kisten kartons \
         rollcontainer stuks pakketten dozen kratten colis caisses bultos cajas paquetes unidades \
         liefermenge bestellmenge auftragsmenge quantities 需求量 数量 货量 需求 配送量 件数 箱数",
    ),
    (
        Weight,
        "weight grossweight totalweight mass gewicht poids peso bruttogewicht gesamtgewicht 重量 货重 总重量 毛重",
    ),
    (Volume, "volume totalvolume cube volumen inhoud 体积 总体积 方量"),
    (Pallets, "pallets pallet paletten palettes stellplatze palletplaatsen pales palets 托盘 托盘数 托数"),
    (
        Service,
        "service servicetime serviceduration duration stoptime stopduration timeonsite timeatstop dwell dwelltime \
         unloadtime unloadingtime unloading dauer servicezeit standzeit duur lostijd duree duracion entladezeit \
         abladezeit aufenthalt stoppzeit stoptijd servicetijd tempsservice dureeservice tempsarret tempsdechargement \
         tiemposervicio tiempodescarga tiempoparada 服务时间 服务时长 卸货时间 卸货时长 停留时间 装卸时间",
    ),
    (
        Start,
        "windowstart timewindowstart twstart windowfrom timewindowfrom twfrom twearly earlytime windowopen windowopens slotstart start \
         starttime timefrom fromtime from open opens opening openingtime opentime ready readytime deliverfrom \
         deliverafter notbefore after von zeitfenstervon ab vanaf debut desde zeitvon uhrzeitvon lieferzeitvon beginn \
         tijdvan tijdvenstervan begintijd starttijd heuredebut debutcreneau horainicio horadesde inicio \
         开始时间 时间窗开始 左时间窗 时间窗下限 时间窗开始时间 起始时间 配送开始时间 收货开始时间",
    ),
    (
        End,
        "windowend timewindowend twend windowto timewindowto twto twlate latetime windowclose windowcloses slotend end endtime timeto \
         totime to until till close closes closing closingtime closetime due duetime duedate deadline deliverby \
         deliveruntil deliverto deliverbefore notafter before by bis zeitfensterbis tot fin hasta zeitbis uhrzeitbis \
         lieferzeitbis ende tijdtot tijdvenstertot eindtijd heurefin fincreneau horafin horahasta \
         结束时间 截止时间 时间窗结束 右时间窗 时间窗上限 时间窗结束时间 配送结束时间 收货结束时间",
    ),
    (
        Earliest,
        "earliest earliesttime earlieststart earliestarrival earliestdelivery fruhestens vroegst auplustot \
         最早时间 最早 最早到达时间 最早送达时间 最早服务时间 最早配送时间 最早收货时间",
    ),
    (
        Latest,
        "latest latesttime lateststart latestarrival latestdelivery spatestens uiterlijk auplustard \
         最晚时间 最晚 最迟时间 最晚到达时间 最晚送达时间 最晚服务时间 最晚配送时间 最晚收货时间",
    ),
    (
        Hours,
        "timewindow timewindows window windows tw timeslot slot openinghours hours zeitfenster tijdvenster creneau horario \
         lieferzeit wunschzeit offnungszeiten venstertijd tijdvak levertijd bezorgtijd openingstijden creneauhoraire \
         plagehoraire horaires franjahoraria franja ventanahoraria 时间窗 时间窗口 时间段 配送时间 送货时间 收货时间 配送时段 营业时间",
    ),
    (Priority, "priority prio prioritat prioriteit priorite prioridad 优先级"),
    (Type, "stoptype jobtype ordertype tasktype type kind auftragsart art typ soort tipo 订单类型 类型"),
    (
        Vehicle,
        "vehicle vehicleid assignedvehicle van truck fahrzeug voertuig vehicule vehiculo vehicleno truckno truckid vanid \
         plate kennzeichen lkw kenteken wagen camion immatriculation matricula 车辆 车牌号 车牌 车辆编号",
    ),
    (
        Sequence,
        "sequence seq stopsequence stopno stopnumber stoporder position reihenfolge volgorde ordrepassage secuencia \
         配送顺序 顺序",
    ),
    (
        Setup,
        "setup setuptime parking parkingtime rustzeit parkzeit parkeertijd stationnement estacionamiento 准备时间 停车时间",
    ),
    (
        MaxRide,
        "maxride maxridetime maxtransittime maxtimeaboard maxtransportzeit maxrittijd trajetmax trayectomaximo 最长在途时间",
    ),
    (
        AvailableFrom,
        "availablefrom goodsready goodsavailable releasetime verfugbarab bereitab beschikbaarvanaf disponibledes \
         disponibledesde 备货完成时间 可发货时间",
    ),
    (Category, "category goodscategory goodstype kategorie warengruppe categorie categoria 货物类别 品类"),
    (Incompatible, "incompatiblewith incompatible notwith nichtmit nietmet incompatibleavec incompatiblecon 不可混装"),
    (Splittable, "splittable split allowsplit teilbar teillieferung splitsbaar fractionnable divisible 可拆分"),
    (
        SameVehicle,
        "samevehicle samevehiclegroup sametruck gleichesfahrzeug zelfdevoertuig memevehicule mismovehiculo 同车",
    ),
    (Together, "together starttogether sametime gleichzeitig tegelijk ensemble simultaneo 同时"),
    (AllOrNone, "allornone allornothing allesodernichts allesofniets toutourien todoonada 全部或不送"),
    (
        DifferentVehicles,
        "differentvehicles differentvehicle differenttrucks verschiedenefahrzeuge verschillendevoertuigen \
         vehiculesdifferents vehiculosdistintos 不同车",
    ),
    (After, "afterorder afterorders predecessor nachauftrag naorder aprescommande despuespedido 前置订单"),
    (Locked, "locked lock pinned fixiert vast verrouille bloqueado 锁定"),
    (IsDepot, "isdepot depotflag iswarehouse ishub istdepot istlager estdepot esdeposito 是否仓库"),
];

pub const VEHICLES: Names = &[
    (
        Id,
        "vehicleid vehicle vehicleno vehiclenr vehiclenumber id vehiclename van vanid truck truckid registration reg plate \
         licenseplate licenceplate fahrzeug kennzeichen voertuig kenteken vehicule vehiculo truckno trucknumber vanno \
         fahrzeugnr kfzkennzeichen lkw wagen camion immatriculation matricula furgoneta 车牌号 车牌 车牌号码 车辆编号 车辆 车号 编号",
    ),
    (Name, "name naam nom nombre 名称 姓名"),
    (
        Quantity,
        "capacity cap maxload loadcapacity maxcapacity maxquantity quantity load units parcels packages boxes crates \
         kapazitat kapazitaet capaciteit capacite capacidad ladekapazitat laadcapaciteit 容量 装载量 运力",
    ),
    (
        Weight,
        "weightcapacity capacityweight maxweight payload maxpayload weight nutzlast laadvermogen gewicht poids peso \
         zuladung chargeutile cargautil cargamaxima 载重 载重量 额定载重 核定载重 核载",
    ),
    (Volume, "volumecapacity capacityvolume maxvolume volume volumen ladevolumen laderaum laadvolume laadruimte 容积"),
    (
        Pallets,
        "palletcapacity capacitypallets maxpallets palletspaces pallets paletten palettes palettenstellplatze palettenplatze",
    ),
    (
        Start,
        "shiftstart shiftstarttime shiftfrom start starttime from availablefrom workstart timefrom earliest earlieststart \
         departure schichtbeginn beginn von begin vanaf debut inicio desde departuretime clockin anfang schichtanfang arbeitsanfang arbeitsbeginn \
         dienstbeginn schichtstart schichtvon arbeitszeitvon startzeit abfahrt abfahrtszeit tourbeginn starttijd begintijd \
         begindienst startdienst aanvang vertrek vertrektijd heuredebut debutservice priseservice debutposte heuredepart \
         depart horainicio inicioturno iniciojornada horasalida salida \
         出发时间 发车时间 上班时间 开始时间 最早出发时间 最早发车时间 工作开始时间 最早时间",
    ),
    (
        End,
        "shiftend shiftendtime shiftto end endtime to until availableto availableuntil workend timeto finish finishtime \
         latest latestend return schichtende ende bis einde eind tot fin hasta returntime clockout dienstschluss arbeitsschluss arbeitsende dienstende \
         schichtbis arbeitszeitbis endzeit ruckkehr feierabend tourende eindtijd eindedienst terug heurefin finservice \
         finposte heureretour retour horafin finturno finjornada horaregreso regreso \
         返回时间 收车时间 下班时间 结束时间 最晚返回时间 回场时间 工作结束时间 最晚时间",
    ),
    (
        Hours,
        "shift workinghours workhours shifthours hours timewindow schicht arbeitszeit dienst werktijd horario \
         arbeitszeiten dienstzeit einsatzzeit werktijden diensttijd horaires horaire horairestravail turno jornada \
         工作时间 班次 工作时段",
    ),
    (
        Count,
        "count numberofvehicles vehiclecount anzahl aantal nombrevehicules numerovehiculos 车辆数 车辆数量 台数 数量",
    ),
    (
        MaxDuration,
        "maxduration maximumduration maxworktime maxworkingtime maxtime maxarbeitszeit maxdauer maxwerktijd maxduur \
         dureemax dureemaximale duracionmaxima 最长工作时间 最大工作时间 最大工作时长",
    ),
    (
        MaxDistance,
        "maxdistance maximumdistance range reichweite maxstrecke maxafstand actieradius distancemax distancemaximale \
         autonomie distanciamaxima autonomia 最大里程 最大行驶距离 最大行驶里程 续航里程",
    ),
    (
        BreakStart,
        "breakearliest breakstart breakfrom lunchstart lunchfrom pausevon pausenbeginn pauseab pauzevan pauzevanaf \
         beginpauze debutpause iniciodescanso iniciopausa 休息开始 休息开始时间",
    ),
    (
        BreakEnd,
        "breaklatest breakend breakto breakuntil lunchend lunchto pausebis pausenende pauzetot eindepauze finpause \
         findescanso finpausa 休息结束 休息结束时间",
    ),
    (
        Break,
        "breakduration breaklength break lunch pause pauze lunchbreak breaktime pausendauer pausenzeit mittagspause \
         pauzeduur lunchpauze dureepause pausedejeuner descanso pausa 休息 休息时间 休息时长 午休 午休时间",
    ),
    (
        FixedCost,
        "fixedcost fixedcosts fixed costperday daycost fixkosten dailycost dayrate vastekosten coutfixe costefijo \
         costofijo 固定成本 固定费用",
    ),
    (
        PerKm,
        "costperkm perkm costkm kmcost kostenprokm rateperkm kostenkm kmkosten kostenperkm coutparkm coutkm costeporkm \
         costoporkm costekm 每公里成本 每公里费用 公里成本",
    ),
    (PerMile, "costpermile permile costmile milecost costpermi ratepermile mileagerate mileagecost"),
    (
        PerHour,
        "costperhour perhour costhour hourlycost hourlyrate kostenprostunde rateperhour hourlywage stundensatz stundenlohn \
         kostenperuur uurtarief coutparheure couthoraire costeporhora costoporhora 每小时成本 每小时费用 时薪",
    ),
    (
        MaxStops,
        "maxstops maximumstops maxorders maxdeliveries maxtasks maxstopps arretsmax paradasmaximas maxparadas 最多站点数",
    ),
    (
        MaxDriving,
        "maxdriving maxdrivingtime maxdrivetime maxtraveltime maxlenkzeit maxfahrzeit maxrijtijd conduitemax \
         conduccionmaxima 最长驾驶时间",
    ),
    (Profile, "profile travelprofile profil profiel perfil 行驶方式"),
    (
        Speed,
        "speed speedkmh speedkph averagespeed averagespeedkmh geschwindigkeit snelheid vitesse velocidad 速度 车速",
    ),
    (SpeedMph, "speedmph averagespeedmph mph"),
    (SpeedFactor, "speedfactor geschwindigkeitsfaktor snelheidsfactor facteurvitesse factorvelocidad 速度系数"),
    (
        Unloading,
        "unloading unloadingorder lifo entladereihenfolge losvolgorde ordredechargement ordendescarga 卸货顺序",
    ),
    (
        DriversHours,
        "drivershours driverhours hoursrule hoursofservice hos lenkzeitregel rijtijdenregel reglementation normativa 工时规则",
    ),
    (
        RestAfterDriving,
        "restafterdriving breakafterdriving pausenachlenkzeit rustnarijden pauseapresconduite 连续驾驶上限",
    ),
    (
        RestAfterWork,
        "restafterwork restafterworking breakafterwork pausenacharbeitszeit rustnawerk pauseaprestravail 连续工作上限",
    ),
    (Rest, "restduration resttime restlength ruhezeit rusttijd dureerepos"),
    (Loading, "depotloading loading beladezeit"),
];

pub const DEPOTS: Names = &[
    (Loading, "loading depotloading morningloading beladezeit beladung chargement 装车时间"),
    (
        Id,
        "depot depotid id depotname warehouse hub lager entrepot almacen magazijn 仓库 仓库名称 仓库编号 配送中心 车场 \
         code ref reference",
    ),
    (Name, "name naam nom nombre 名称"),
    (Hours, "openinghours hours timewindow window offnungszeiten openingstijden horaires horario 营业时间"),
    (Start, "opens open openingtime opentime"),
    (End, "closes close closingtime closetime"),
    (Waves, "waves departures departuretimes abfahrtszeiten vertrektijden departs salidas 发车时间"),
    (Service, "reloadtime loadingtime servicetime service ladezeit laadtijd tempschargement tiempocarga 装货时间"),
];

/// Words that a name may have between its own, as in `heure de début`.
pub const FILLERS: &str = "de du d l la del";

/// Words before a column's name that say which stop it is for.
pub const PICKUP: &str = "pickup collection collect origin from abhol ophaal 取货 提货";
pub const OWN_PLACE: &str = "delivery dropoff drop destination dest to customer stop location depot start home base \
                             shipping shipto standort liefer lever aflever bezorg 收货 送货 配送 客户 门店 仓库 出发";
/// Those of them that are about a vehicle's place, and so never about an order's.
pub const VEHICLES_PLACE: &str = "depot start home base 仓库 出发";
/// French and Spanish put them after it.
pub const PICKUP_AFTER: &str = "enlevement collecte recogida";
pub const OWN_PLACE_AFTER: &str = "livraison entrega";

/// Words around a name that say whose it is, as in `order_weight`.
pub const ORDER_SUBJECTS: &str = "order job task stop visit shipment consignment delivery auftrag commande pedido";
pub const VEHICLE_SUBJECTS: &str = "vehicle veh van truck car fleet fahrzeug lkw voertuig vehicule vehiculo";
pub const DEPOT_SUBJECTS: &str = "depot warehouse hub facility lager magazijn entrepot almacen";
pub const ITEM_SUBJECTS: &str = "lineitem item product article sku artikel";
pub const LINES: &str = "lines moves operations";
/// And which place it is about, as in `dst_lat`.
pub const DESTINATION: &str = "delivery dropoff drop destination dest dst shipto customer cust client recipient consignee \
                               receiver contact kunde empfanger";
pub const ORIGIN: &str = "pickup pu collection origin orig src source";
pub const POSITION: &str = "location loc site stop place point position address addr geo gps coord coords coordinates \
                            deg degrees wgs84";

/// A name with one of these, and otherwise only [`ABOUT_HOURS`], is an end of a window or a shift.
pub const STARTS: &str = "start starts begin from open opens opening earliest twearly twstart twopen";
pub const ENDS: &str = "end ends finish to until till close closes closing latest twlate twend twclose";
pub const ABOUT_HOURS: &str = "tw time window timewindow slot timeslot hour hours at datetime timestamp shift work working \
                               operating business availability appointment appt arrival delivery service";

/// Counts that belong to one item's row.
pub const ITEM_COUNTS: &str = "quantity qty units pieces pcs menge liefermenge bestellmenge auftragsmenge anzahl stuck \
 aantal stuks quantite cantidad unidades 数量";
/// How the name of a whole order's amount begins.
pub const TOTAL_OF: &str = "total gesamt totaal 总";

/// What the row of a depot is called among the orders.
pub const DEPOT_ROWS: &str = "depot deposito 车场 配送中心";

/// Words that make a capacity of the name of some goods, as in `Max cases`.
pub const CAPACITY: &str = "maximum maximale maximal maximo maxima max capacity cap limit spaces slots positions kapazitat \
                            kapazitaet capaciteit capacite capacidad 最大 最多 上限 容量";
/// Words that only say that goods are counted, as in `No. of cases`.
pub const COUNTED: &str = "qty quantity count total anzahl aantal cantidad 数量";
pub const NUMBER_OF: &str = "number no nr of in nombre nb numero";

/// Words in the name of a file or a sheet.
pub const ORDER_FILES: &str = "order stop job deliver customer shipment auftr pedido commande liefer bestel livraison \
                               entrega 订单 客户 门店";
pub const VEHICLE_FILES: &str =
    "vehic fleet van truck driver fahrzeug flotte voertuig fuhrpark wagenpark flota 车辆 车队 司机";
pub const DEPOT_FILES: &str = "depot warehouse hub lager magazijn entrepot almacen 仓库";

/// The first cell of a row that adds up the others.
pub const TOTALS: [&str; 14] = [
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "totaal",
    "total general",
    "totales",
    "合计",
    "总计",
    "小计",
];
