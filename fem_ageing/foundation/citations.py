"""The works that results cite."""

CAO = "Cao, Mississippi State University dissertation on the ageing of 15 kV EPR cable"
COOPER = (
    "E. S. Cooper, Application of Polymer Ageing Models to Cable Geometry and Time-To-Failure Distributions, "
    "PhD thesis, University of Leicester, 2002"
)
MARUNGSRI = (
    "Marungsri, Rawangpai and Chomnawang, Investigation Life Time Model of 22 kV XLPE Cable for "
    "Distribution System Applications in Thailand"
)
MONTANARI = "Montanari and Mazzanti, Insulation Aging Models"
CRINE = "J.-P. Crine, Wet and Dry Electrical Aging of XLPE"
