"""Small made-up files in the formats of the field."""

DATRAS = """RecordType,Year,Ship,HaulNo,HaulDur,HaulVal,DataType
HH,2020,A,1,30,V,C
HH,2020,B,1,30,V,R
HH,2020,B,2,30,I,R
RecordType,Year,Ship,HaulNo,SpecCode,SubFactor,LngtCode,LngtClass,HLNoAtLngt
HL,2020,A,1,1,1,1,20,8
HL,2020,B,1,1,3,.,305,4
HL,2020,B,1,1,3,1,31,-9.00
HL,2020,B,2,1,1,1,20,50
RecordType,Year,Ship,HaulNo,SpecCode,LngtCode,LngtClas,PlusGr,Age,NoAtALK
CA,2020,A,1,1,1,20,-9,1,2
CA,2020,B,1,1,.,305,+,2,2
"""


DAT = "Range_of_ages\n0 15\n\nData_set_1\n2 # rows\n2\n1 10 5\n1 2 3\n12 4 4 -999\n3 -1 5 7\n"
SMARTDOTS = (
    "sample;reader;age;AnnotationID;FishID;IsApproved;AQ_Score\n1;R1;3;9;f;1;AQ1\n1;R1;2;5;f;1;AQ1\n"
    "1;R2;4;6;f;1;AQ2\n1;R3;9;7;f;0;AQ1\n1;R4;8;8;f;1;AQ3_QA\n"
)
