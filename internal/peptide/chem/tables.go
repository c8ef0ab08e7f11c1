package chem

// common has modifications in common use: the accession and name that Unimod
// (www.unimod.org) gives each, its composition, and its usual sites.
const common = `
1 Acetyl C2H2O K,protein-n-term
2 Amidated HNO-1 protein-c-term
3 Biotin C10H14N2O2S K,n-term
4 Carbamidomethyl C2H3NO C
5 Carbamyl CHNO K,n-term
6 Carboxymethyl C2H2O2 C
7 Deamidated H-1N-1O NQ
10 Met->Hse C-1H-2OS-1 cut-c-term:M
11 Met->Hsl C-1H-4S-1 cut-c-term:M
17 NIPCAM C5H9NO C
21 Phospho HO3P STY
23 Dehydrated H-2O-1 ST
24 Propionamide C3H5NO C
26 Pyro-carbamidomethyl C2O n-term:C
27 Glu->pyro-Glu H-2O-1 n-term:E
28 Gln->pyro-Glu H-3N-1 n-term:Q
30 Cation:Na H-1Na DE
31 Pyridylethyl C7H7N C
34 Methyl CH2 KR
35 Oxidation O M
36 Dimethyl C2H4 K,n-term
37 Trimethyl C3H6 K
39 Methylthio CH2S C
40 Sulfo O3S Y
41 Hex C6H10O5 K
42 Lipoyl C8H12OS2 K
43 HexNAc C8H13NO5 NST
44 Farnesyl C15H24 C
45 Myristoyl C14H26O n-term:G
46 PyridoxalPhosphate C8H8NO5P K
47 Palmitoyl C16H30O C
48 GeranylGeranyl C20H32 C
49 Phosphopantetheine C11H21N2O6PS S
50 FAD C27H31N9O15P2 CHY
52 Guanidinyl CH2N2 K
53 HNE C9H16O2 CHK
54 Glucuronyl C6H8O6 S
55 Glutathione C10H15N3O6S C
56 Acetyl:2H(3) C2H-1[2H3]O K,n-term
58 Propionyl C3H4O K,n-term
64 Succinyl C4H4O3 K
92 NHS-LC-Biotin C16H25N3O3S K,n-term
105 ICAT-C C10H17N3O3 C
106 ICAT-C:13C(9) C[13C9]H17N3O3 C
108 Nethylmaleimide C6H7NO2 C
121 GG C4H6N2O2 K
122 Formyl CO n-term
129 Iodo H-1I Y
130 Diiodo H-2I2 Y
140 a-type-ion C-1H-2O-2 c-term
188 Label:13C(6) C-6[13C6] KR
193 Label:18O(2) O-2[18O2] c-term
199 Dimethyl:2H(4) C2[2H4] K,n-term
206 Delta:H(4)C(3)O(1) C3H4O CHK
213 ADP-Ribosyl C15H21N5O13P2 DERS
214 iTRAQ4plex C4[13C3]H12N[15N1]O K,n-term
254 Delta:H(2)C(2) C2H2 HK
258 Label:18O(1) O-1[18O1] c-term
259 Label:13C(6)15N(2) C-6[13C6]N-2[15N2] K
262 Label:2H(3) H-3[2H3] L
267 Label:13C(6)15N(4) C-6[13C6]N-4[15N4] R
275 Nitrosyl H-1NO C
276 AEBS C8H9NO2S KSY
280 Ethyl C2H4 DEK
293 CAMthiopropanoyl C5H7NO2S K
295 dHex C6H10O4 ST
299 Carboxy CO2 E
312 Cysteinyl C3H5NO2S C
313 Lys-loss C-6H-12N-2O-1 protein-c-term:K
330 Dimethyl:2H(6)13C(2) [13C2]H-2[2H6] K,n-term
340 Bromo H-1Br WY
345 Trioxidation O3 C
351 Trp->Kynurenin C-1O W
354 Nitro H-1NO2 Y
365 ICPL C6H3NO K,n-term
368 Cys->Dha H-2S-1 C
374 Dehydro H-1 C
378 Carboxyethyl C3H4O2 K
385 Ammonia-loss H-3N-1 n-term:C
390 Heme C34H32FeN4O4 C
401 Didehydro H-2 ST
405 Phosphoadenosine C10H12N5O6P TY
421 Sulfide S C
425 Dioxidation O2 MW
426 Octanoyl C8H14O S
481 Label:2H(4) H-4[2H4] K
510 Dimethyl:2H(4)13C(2) [13C2][2H4] K,n-term
512 Hex(2) C12H20O10 K
530 Cation:K H-1K DE
535 LRGG C16H29N7O4 K
730 iTRAQ8plex C7[13C7]H24N3[15N1]O3 K,n-term
737 TMT6plex C8[13C4]H20N[15N1]O2 K,n-term
738 TMT2plex C11[13C1]H20N2O2 K,n-term
739 TMT C12H20N2O2 K,n-term
747 Malonyl C3H2O3 K
765 Met-loss C-5H-9N-1O-1S-1 protein-n-term:M
766 Met-loss+Acetyl C-3H-7N-1S-1 protein-n-term:M
888 mTRAQ C7H12N2O K,n-term
951 Cation:Ca[II] H-2Ca DE
952 Cation:Fe[II] H-2Fe DE
954 Cation:Zn[II] H-2Zn DE
956 Cation:Mg[II] H-2Mg DE
1289 Butyryl C4H6O K
1363 Crotonyl C4H4O K
1848 Gluratylation C5H6O3 K
1849 hydroxyisobutyryl C4H6O2 K
1898 Xlink:DSS[138] C8H10O2 K
1910 Cation:Al[III] H-3Al DE
2016 TMTpro C8[13C7]H25N[15N2]O3 K,n-term
2017 TMTpro_zero C15H25N3O3 K,n-term
`

// commonNames has what kits, papers and search engines call some of the modifications above.
// A third field gives the sites, where the name means fewer or others than the usual ones.
const commonNames = `
TMT10plex TMT6plex
TMT11plex TMT6plex
TMT16plex TMTpro
TMT18plex TMTpro
TMTpro16plex TMTpro
TMTpro18plex TMTpro
TMTzero TMT
Lys4 Label:2H(4)
Lys6 Label:13C(6) K
Lys8 Label:13C(6)15N(2)
Arg6 Label:13C(6) R
Arg10 Label:13C(6)15N(4)
Citrullination Deamidated R
Deamidation Deamidated
GlyGly GG
diGly GG
Acetylation Acetyl
Amidation Amidated
Carbamidomethylation Carbamidomethyl
Carbamylation Carbamyl
Carboxylation Carboxy
Crotonylation Crotonyl
Dimethylation Dimethyl
Formylation Formyl
Glutaryl Gluratylation
Glutarylation Gluratylation
Hydroxylation Oxidation KNP
Malonylation Malonyl
Methylation Methyl
Nitrosylation Nitrosyl
Phosphorylation Phospho
Succinylation Succinyl
Sulfation Sulfo
Trimethylation Trimethyl
`

// inSilicoSpectro has the 42 names of InSilicoSpectro 1.3.24, each with the
// modification above that it means and its site rule. AMID goes on any
// C-terminus and HSL on a C-terminal M: the original's rules for them are wrong.
const inSilicoSpectro = `
ACET_core Acetyl KR
ACET_nterm Acetyl n-term:ABCDEGIJLMOPQRSTUVXYZ
AMID Amidated c-term
BIOT Biotin c-term:K
BIOT_nterm Biotin n-term
CAM_core Carbamyl K
CAM_nterm Carbamyl n-term
CARB Carboxy EN
Cys_CAM Carbamidomethyl C
Cys_CAM_old Carbamidomethyl C
Cys_CAM_regexp Carbamidomethyl C
Cys_CM Carboxymethyl C
Cys_PAM Propionamide C
Cys_PE Pyridylethyl C
DEAMID Deamidated NQ
DEAM_N Deamidated N>G
DEAM_Q Deamidated Q
DIHYDR Dioxidation PKDNWR
FORM Formyl n-term
GGLU Carboxy E
Guanidination Guanidinyl K
HSL Met->Hsl c-term:M
HYDR Oxidation PKDNWR
ICAT_heavy ICAT-C:13C(9) C
ICAT_light ICAT-C C
METH_core Methyl KR>*
METH_cterm Methyl c-term:PA
METH_nterm Methyl n-term:PA
MSO Oxidation M
O18 Label:18O(2) c-term:KR
Oxidation Oxidation MHW
Oxidation_HW Oxidation HW
Oxidation_M Oxidation M
PHOS Phospho STYHD
PHOS_STY Phospho STY
PYRR Gln->pyro-Glu n-term:Q
SULF_core Sulfo STY
SULF_nterm Sulfo n-term
Ubiquitin_0mc GG K
Ubiquitin_1mc LRGG K
iTRAQ_KY iTRAQ4plex KY
iTRAQ_nterm iTRAQ4plex n-term
`
