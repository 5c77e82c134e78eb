//! What people call their columns. Names are lower case without spaces or accents, the likeliest first.

use super::columns::Role::{self, *};

pub type Names = &'static [(Role, &'static str)];

/// In every kind of table.
pub const COMMON: Names = &[
    (Lat, "lat latitude gpslat gpslatitude geolat breitengrad breite breedtegraad latitud latitudine"),
    (
        Lon,
        "lon lng long longitude gpslon gpslng gpslong gpslongitude geolon langengrad laengengrad lengtegraad longitud longitudine",
    ),
    (
        LatLon,
        "latlon latlng latlong latitudelongitude coordinates coords gps gpscoordinates koordinaten coordinaten coordonnees coordenadas",
    ),
    (X, "x xcoord xcoordinate easting"),
    (Y, "y ycoord ycoordinate northing"),
];

/// In tables of orders and of vehicles.
pub const WORK: Names = &[
    (Date, "deliverydate date servicedate visitdate plandate planneddate shiftdate lieferdatum leverdatum datum fecha"),
    (Skills, "skills skill requiredskills requirements requires equipment capabilities"),
    (Depot, "depot depotid depotname startdepot homedepot warehouse hub base lager entrepot almacen"),
];

pub const ORDERS: Names = &[
    (
        Id,
        "orderid order orderno ordernr ordernum ordernumber orderref orderreference id jobid job jobno jobnumber stopid \
          deliveryid deliveryno deliverynumber shipmentid consignment reference ref auftrag auftragsnr auftragsnummer \
          bestellnummer ordernummer commande pedido",
    ),
    (Name, "name customer customername client clientname company recipient kunde klant naam nom cliente nombre"),
    (Address, "address street streetaddress fulladdress adresse adres strasse direccion"),
    (
        Quantity,
        "quantity qty demand load units amount parcels packages pieces boxes cartons cases crates items \
                colli menge anzahl aantal quantite cantidad",
    ),
    (Weight, "weight grossweight totalweight mass gewicht poids peso"),
    (Volume, "volume totalvolume cube volumen"),
    (Pallets, "pallets pallet paletten palettes"),
    (
        Service,
        "service servicetime serviceduration duration stoptime stopduration timeonsite timeatstop dwell dwelltime \
               unloadtime unloadingtime unloading dauer servicezeit standzeit duur lostijd duree duracion",
    ),
    (
        Start,
        "windowstart timewindowstart twstart windowfrom timewindowfrom twfrom windowopen windowopens slotstart start \
             starttime timefrom fromtime from open opens opening openingtime opentime ready readytime deliverfrom \
             deliverafter notbefore after von zeitfenstervon ab vanaf debut desde",
    ),
    (
        End,
        "windowend timewindowend twend windowto timewindowto twto windowclose windowcloses slotend end endtime timeto \
           totime to until till close closes closing closingtime closetime due duetime duedate deadline deliverby \
           deliveruntil deliverto deliverbefore notafter before by bis zeitfensterbis tot fin hasta",
    ),
    (Earliest, "earliest earliesttime earlieststart earliestarrival earliestdelivery fruhestens"),
    (Latest, "latest latesttime lateststart latestarrival latestdelivery spatestens"),
    (
        Hours,
        "timewindow timewindows window windows tw timeslot slot openinghours hours zeitfenster tijdvenster creneau horario",
    ),
    (Priority, "priority prio prioritat prioriteit priorite prioridad"),
    (Type, "stoptype jobtype ordertype tasktype type kind"),
    (Vehicle, "vehicle vehicleid assignedvehicle van truck fahrzeug voertuig vehicule vehiculo"),
    (Sequence, "sequence seq stopsequence stopno stopnumber stoporder position reihenfolge volgorde"),
];

pub const VEHICLES: Names = &[
    (
        Id,
        "vehicleid vehicle vehicleno vehiclenr vehiclenumber id vehiclename van vanid truck truckid registration reg plate \
          licenseplate licenceplate fahrzeug kennzeichen voertuig kenteken vehicule vehiculo",
    ),
    (Name, "name driver drivername fahrer chauffeur naam nom nombre"),
    (
        Quantity,
        "capacity cap maxload loadcapacity maxcapacity maxquantity quantity load units parcels packages boxes \
                crates kapazitat kapazitaet capaciteit capacite capacidad",
    ),
    (
        Weight,
        "weightcapacity capacityweight maxweight payload maxpayload weight nutzlast laadvermogen gewicht poids peso",
    ),
    (Volume, "volumecapacity capacityvolume maxvolume volume volumen"),
    (Pallets, "palletcapacity capacitypallets maxpallets palletspaces pallets paletten palettes"),
    (
        Start,
        "shiftstart shiftstarttime shiftfrom start starttime from availablefrom workstart timefrom earliest \
             earlieststart departure schichtbeginn beginn von begin vanaf debut inicio desde",
    ),
    (
        End,
        "shiftend shiftendtime shiftto end endtime to until availableto availableuntil workend timeto finish finishtime \
           latest latestend return schichtende ende bis einde eind tot fin hasta",
    ),
    (Hours, "shift workinghours workhours shifthours hours timewindow schicht arbeitszeit dienst werktijd horario"),
    (Count, "count numberofvehicles vehiclecount anzahl aantal"),
    (MaxDuration, "maxduration maximumduration maxworktime maxworkingtime maxtime"),
    (MaxDistance, "maxdistance maximumdistance range"),
    (BreakStart, "breakearliest breakstart breakfrom lunchstart lunchfrom pausevon"),
    (BreakEnd, "breaklatest breakend breakto breakuntil lunchend lunchto pausebis"),
    (Break, "breakduration breaklength break lunch pause pauze"),
    (FixedCost, "fixedcost fixedcosts fixed costperday daycost fixkosten"),
    (PerKm, "costperkm perkm costkm kmcost kostenprokm"),
    (PerHour, "costperhour perhour costhour hourlycost hourlyrate kostenprostunde"),
];

pub const DEPOTS: Names = &[
    (Id, "depot depotid id depotname warehouse hub lager entrepot almacen"),
    (Name, "name naam nom nombre"),
    (Service, "reloadtime loadingtime servicetime service"),
];

/// Words before a column's name that say which stop it is for.
pub const PICKUP: &str = "pickup collection collect origin from";
pub const OWN_PLACE: &str = "delivery dropoff drop destination dest to customer stop location depot start home base";

/// Words in the name of a file or a sheet.
pub const ORDER_FILES: &str = "order stop job deliver customer shipment auftr pedido commande";
pub const VEHICLE_FILES: &str = "vehic fleet van truck driver fahrzeug flotte voertuig";
pub const DEPOT_FILES: &str = "depot warehouse hub lager";
