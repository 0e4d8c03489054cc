# A study with nothing left to do or to sign. The site, the parties, the guideline and every
# source of data are made up. The consultant's own text is in egen-text.docx.
format: 3
project:
  title: "Exempel: detaljplan för Exempelängen"
  date: 2026-12-20
  municipality: Exempelkommunen (påhittad)
  property: Exempelängen 1:1 (påhittad)
  client: Exempelkommunens planenhet (påhittad)
  horizon_year: 2045
  example: made_up

report:
  firm: Exempelkonsult (påhittad)
  revisions:
    - version: "0.9"
      date: 2026-11-16
      description: Remiss till väghållaren och räddningstjänsten
      author: Riskingenjör
      reviewer: Brandingenjör
    - version: "1.0"
      date: 2026-12-20
      description: Samrådshandling, med remissvaren inarbetade
      author: Riskingenjör
      reviewer: Brandingenjör
  text:
    conditions: egen-text.docx
    summary: >-
      De största olyckorna är sällsynta men överstiger räddningstjänstens förmåga. Antalet
      gasoltransporter är osäkert, så kommunen bör låta upprepa räkningen av dem före granskningen.
    measures: Åtgärdernas kostnader är konsultens egna överslag (påhittade).
    conclusions: |
      # Konsultens värdering

      Individrisken vid kontoret har liten marginal, men för kontor godtas ALARP-området när rimliga
      åtgärder vidtas ({{see: sec-decision-rules}}). Förskolan och gården klarar sitt krav även med
      dubbel trafik. Individrisken är då 7·10⁻⁸ per år där.

      Vindriktningen är inte mätt på platsen. Om vinden alltid blåste från vägen mot planens sida, i
      stället för halva tiden, skulle gasmolnens bidrag ungefär fördubblas. Enligt det överslaget
      hamnar individrisken i ALARP-området vid kontoret, men inte vid förskolan.

      Klass 2.1 väger tyngst i risken men bygger på knappt 30 räknade fordon. Slumpfelet ryms inom
      fallet med dubbel trafik, men kommunen bör låta upprepa räkningen före granskningen.

      Planen påverkar främst de stora olyckorna, som växer från omkring 40 till 110 omkomna och
      överstiger räddningstjänstens förmåga. Förskolegården står för en tredjedel av planens bidrag,
      fast den ligger längst från vägen. Ökningen bedöms som tolerabel, eftersom olyckorna är
      sällsynta och samhällsrisken ligger under den övre gränsen i alla prövade fall.
  literature:
    planförslag: {author: Exempelkommunen, year: 2026, title: Planförslag och grundkarta för Exempelängen, details: Påhittad handling}
    riktlinje: {author: Exempellänet, year: 2024, title: Riktlinje för bebyggelse vid leder för farligt gods, details: Påhittad handling}
    väghållaren: {author: Exempelledens väghållare, year: 2026, title: Yttrande om Exempelängen, details: Påhittad handling}
    räddningstjänsten: {author: Exempelkommunens räddningstjänst, year: 2026, title: Yttrande om Exempelängen, details: Påhittad handling}

sources:
  - name: Exempelleden
    kind: road
    road_class: {value: primär, reason: Länets förteckning över rekommenderade vägar (påhittad).}
    speed_kmh: {value: 70, reason: Skyltad hastighet. Lastbilarnas uppmätta medelhastighet är 68 km/h (påhittad).}
    width_m: 9
    building_free_m:
      value: 30
      reason: >-
        Närmaste bostadshus ligger omkring 30 m söder om vägen (påhittat). Samma avstånd antas på
        norra sidan, där husen ligger längre bort.
    day_share: {value: 70 %, reason: Lastbilarnas fördelning över dygnet i väghållarens mätning (påhittad).}
    accidents:
      value: {count: 16, years: 10, length_km: 1.2}
      reason: >-
        Väghållarens uttag för 2016–2025 (påhittat). Det omfattar alla polisrapporterade olyckor,
        även dem utan personskada.
    traffic:
      year: 2025
      aadt: {value: 9200, reason: Väghållarens mätning vid planområdet under fyra veckor 2025 (påhittad).}
      heavy_share: {value: 9 %, reason: Samma mätning som årsdygnstrafiken (påhittad).}
      growth_heavy_per_year: {value: "1,3 %", reason: Väghållarens prognos för godstrafiken 2025–2045 (påhittad).}
      growth_light_per_year: {value: 1 %, reason: "Väghållarens prognos för persontrafiken, med planens egen trafik (påhittad)."}
    goods:
      year: 2025
      growth_per_year: {value: "1,3 %", reason: Godset antas öka som lastbilstrafiken i prognosen.}
      per_year:
        value: {"1": 5, "2.1": 120, "2.3": 5, "3": 2900, "4": 60, "5": 140, "6": 20, "8": 420, "9": 250}
        reason: >-
          Kameraräkning av skyltade fordon under tolv veckor 2025, uppräknad till ett år (påhittad).
          Klass 1 och 2.3 sågs inte i räkningen och bygger på en enkät till traktens mottagare
          (påhittad). Den fann ammoniak och svaveldioxid men inget klor. Enkäten missar
          genomfartstrafik, så både klor och större mängder prövas. Klass 2.2 och 7 har inte räknats.
    substances:
      flammable_gas: {value: propane, reason: Enligt enkäten är gasolen ren propan (påhittat).}

overrides:
  road.axle_pairs_per_truck:
    value: 3
    reason: Kameraräkningens medelvärde, både för farligt gods och för övriga lastbilar (påhittat).

terrain:
  value: open
  reason: >-
    Omgivningen är delvis bebyggd, men planområdet ligger öppet mot vägen, och öppen
    mark är det försiktiga valet.

inventory:
  - name: Exempelverkstaden
    kind: industry
    distance_m: 140
    judgement: acceptabel
    ground: >-
      Verkstaden lagar lantbruksmaskiner. Enligt verksamhetsutövaren finns där högst 1 m³ olja och
      spolarvätska, invallat inomhus, och fyra flaskor svetsgas. En brand kan ge rök över
      planområdet men inte livshotande värmestrålning på det avståndet, och väggarna av betong
      bedöms stoppa splitter från en flaska som brister. Uppgifterna är påhittade.
  - {name: Exempelmacken, kind: fuel_station, distance_m: 420}
  - {name: Exempelbanan, kind: rail, distance_m: 900}

plan:
  - {name: Kontor, use: K, distance_m: 50, length_m: 90, depth_m: 16, floor_area_m2: 4300, people_day: 170, people_night: 0}
  - {name: Bostäder, use: B, distance_m: 80, length_m: 90, depth_m: 45, floor_area_m2: 11000, dwellings: 120}
  - {name: Förskola, use: S, specified: förskola, distance_m: 130, length_m: 60, depth_m: 15, floor_area_m2: 900, people_day: 60, people_night: 0}
  - {name: Förskolegård, use: S, specified: förskola, outdoor: ja, distance_m: 145, length_m: 60, depth_m: 45, people_day: 35, people_night: 0}
limit_floor_area: ja

picture: {image: karta.png, width_m: 480, x_m: -60, y_m: 80}

population:
  density_per_km2: {value: 900, reason: "Kommunens prognos för boende och arbetande inom 1 km år 2045, utan planen (påhittad)."}

guideline:
  name: Exempellänets riktlinje
  rules:
    - {zone: B, kind: road, road_class: primär, distance_m: 50, measures: [escape_routes, air_intakes_away], within_m: 150}
    - {zone: C, kind: road, road_class: primär, distance_m: 75, measures: [escape_routes, air_intakes_away], within_m: 150}
    - {use: "S, D", kind: road, road_class: primär, distance_m: 100}

measures:
  - kind: liquid_barrier
    land: tomt
    within_plan: ja
    credited: nej
    length_m: 200
    party: fastighetsägaren
    volume_m3: 50
    provision: >-
      Avrinningsskydd ska finnas längs hela planområdet, i form av ett tätt dike med stängda ändar,
      stängt utlopp och slänter som lutar högst 1:4. Det ska delas i fack som är högst 50 m långa och
      vart och ett rymmer minst 75 m³ under bräddnivån. Diket ska ligga 3–10 m från
      vägkanten, med krönet mot bebyggelsen minst 0,2 m över bräddnivån.
    reason: >-
      Ett spill rinner av vägen åt planens håll, och ett dike behövs ändå för dagvattnet. Diket
      minskar inte en stor pöls yta och tillgodoräknas därför inte.
  - kind: escape_routes
    reason: Husen kan ritas med utgångar mot norr utan merkostnad.
  - kind: air_intakes_away
    reason: Fläktrummen är ännu inte placerade, så kravet kostar lite.
  - kind: ventilation_shutoff
    provision: Ventilationen ska utföras så att den kan stängas av vid varje huvudentré.
    reason: Alla hus får centrala aggregat, och räddningstjänsten har bett om åtgärden.
  - kind: no_outdoor_stay
    reason: Alla gårdar är ritade längre bort, så planen behöver inte ändras.
  - kind: custom
    name: Förskolegård bakom huset
    provision: Friyta för skola ska placeras på den sida av byggnaden som vetter bort från Exempelleden.
    advantage: Barnen kommer längre från vägen och får huset som skärm mot värme.
    drawback: Styr husets placering, och skyddar inte mot gasmoln.
    reason: Gården är redan ritad så.

rejected_measures:
  - kind: fire_rated_facade
    cost_sek: 1500000
    reason: En pölbrand ger strålning under gränsen vid kontoret, både på plan mark och i diket.
  - kind: blast_protection
    cost_sek: 4000000
    reason: >-
      En förstärkt stomme kostar över tusen gånger den högsta nyttan. Nyttan är beräknad utan
      byggnadsras, men även en hundra gånger så stor nytta vore liten mot kostnaden.
  - kind: custom
    name: Laminerat glas mot vägen
    cost_sek: 600000
    advantage: Färre skadas av splitter vid en explosion.
    drawback: Hindrar inte ras, och påverkar främst antalet skadade, som inte är beräknat.
    reason: Explosioner är så sällsynta att kostnaden bedöms som orimlig även om skadade räknas in.
  - kind: custom
    name: Vall eller tät skärm
    cost_sek: 1200000
    advantage: Skärmar av värmen från en pölbrand eller jetflamma nära vägen.
    drawback: Ett stort gasmoln går över eller runt den.
    reason: De beräknade pölbränderna når inte bebyggelsen, och jetflamman står för en liten del av risken.
  - kind: guard_rail
    cost_sek: 800000
    reason: >-
      Vägen är rak och sidoområdet fritt från föremål som kan skada en tank. Ett fordon kan köra
      över diket, men har då 40 m kvar till kontoret.
  - kind: lower_speed
    speed_kmh: 60
    reason: Länsstyrelsen har avslagit kommunens ansökan (påhittat), då sänkningen inte väntas efterlevas.
  - kind: lower_speed
    speed_kmh: 50
    reason: Ansökan gällde även 50 km/h och avslogs av samma skäl.
  - kind: building_free
    distance_m: 75
    cost_sek: 5000000
    reason: Samhällsrisken minskar för lite för att motivera kostnaden.

cases:
  - name: Fem gånger så många transporter i klass 1, 2.3 och 5
    set:
      "sources[0].goods.per_year": {"1": 25, "2.1": 120, "2.3": 25, "3": 2900, "4": 60, "5": 700, "6": 20, "8": 420, "9": 250}
