namespace MongoRepo.UnitTests.Querying;

/// <summary>
/// Methods of a repository of <see cref="Person"/>, and what is wrong with each, if anything. Both the runtime and the
/// analyzer are tested on every row.
/// </summary>
internal static class MethodTable
{
    private static readonly Type One = typeof(Task<Person>);
    private static readonly Type Many = typeof(Task<List<Person>>);
    private static readonly Type Text = typeof(string);
    private static readonly Type Number = typeof(int);

    public static IEnumerable<TestCaseData> Valid() =>
    [
        Row(new("FindByLoggedInAsync", Many, typeof(bool)), "LoggedIn Is"),
        Row(new("FindByLoggedInAsync", Many, typeof(int[])), "Logged In"),
        Row(new("FindByTermsAndConditions", Many, Text), "TermsAndConditions Is"),
        Row(new("FindByTermsAndConditions", Many, Text, Text), "Terms Is And Conditions Is"),
        Row(new("FindByOrderById", Many, Text), "OrderById Is"),
        Row(new("FindByOrderById", Many), "OrderBy Id"),
        Row(new("FindByCreatedByOrderByOrderByIdDescAge", Many, Text), "CreatedBy Is OrderBy OrderById OrderBy Age"),
        Row(new("FindByAddressCity", Many, Text), "AddressCity Is"),
        Row(new("FindByAddress_City", Many, Text), "Address.City Is"),
        Row(new("FindByAddress_ZipCode", Many, Text), "Address.ZipCode Is"),
        Row(new("FindByAddressZip_Code", Many, Text), "AddressZip.Code Is"),
        Row(
            new("FindByBossBossAgeIsBetweenOrTagsIsNotEmpty", Many, Number, Number),
            "Boss.Boss.Age Between Or Tags NotEmpty"),
        Row(new("FindAllByOrderByBossAge", Many), "OrderBy Boss.Age"),
        Row(new("FindByEmployerOrEmployerId", Many, typeof(Firm), Number), "Employer Is Or Employer.Id Is"),
        Row(new("FindTopicsByAge", Many, typeof(short)), "Age Is"),
        Row(new("FindDistinctCreatedByByAge", typeof(string[]), Number), "Age Is"),
    ];

    public static IEnumerable<TestCaseData> Invalid() =>
    [
        Row(new("FindByLastNmeAsync", One, Text), "Person has no property 'LastNme'. Did you mean 'LastName'?"),
        Row(
            new("FindByAgeAndLastnameStartingWithIgnoreCase", One, Number, Text),
            "'Lastname'. Did you mean 'LastName'?"),
        Row(new("FindByAddress_CtyOrAge", One, Text, Number), "Address has no property 'Cty'. Did you mean 'City'?"),
        Row(new("FindByAgeOrderByLastNmeDesc", Many, Number), "'LastNme'. Did you mean 'LastName'?"),
        Row(new("FindByColourOrderByLastName", Many, Text), "no property 'Colour'. Use one of: Id, LastName"),
        Row(new("FindDistinctLastNmeByAge", typeof(string[]), Number), "'LastNme'. Did you mean 'LastName'?"),
        Row(new("FindByAgeAndAsync", Many, Number), "A property of Person is missing after 'FindByAgeAnd'"),
        Row(new("FindByAddressZipCode", Many, Text), "ambiguous"),
        Row(new("FetchByAge", Many, Number), "must start with one of Find, Get"),
        Row(new("FindEveryone", Many), "hold 'By'"),
        Row(new("FindAllOrderByLastName", Many, Text), "'By' must precede 'OrderBy'"),
        Row(new("FindPeopleTop3ByAge", Many, Number), "must follow the verb"),
        Row(new("FindByEmployerTitle", Many, Text), "Employer is a reference, so only its Id is stored here"),
        Row(new("DeleteLast1ByAge", Number, Number), "Last is no keyword"),
        Row(new("DeleteTagsByAge", Number, Number), "would delete whole documents, not their Tags"),
        Row(new("FindTop0ByAge", Many, Number), "The limit must be from 1"),
        Row(new("FindDistinctByAge", Many, Number), "Whole entities are always distinct"),
        Row(new("FindByAgeBetween", Many, Number), "needs 2 value parameters (Age Between: 2), but the method has 1"),
        Row(new("FindByAge", Many, Text), "'p1' is String, but Age Is takes Int32"),
        Row(new("FindByAge", Many, typeof(long)), "'p1' is Int64, but Age Is takes Int32"),
        Row(new("FindByAgeIn", Many, Number), "takes a collection of Int32"),
        Row(new("FindByLastNameIn", Many, Text), "takes a collection of String"),
        Row(new("FindByAgeLike", Many, Text), "Like needs a string, but Age is Int32"),
        Row(new("FindByAgeTrue", Many), "True needs a bool"),
        Row(new("FindByAgeIgnoreCase", Many, Number), "IgnoreCase needs a string"),
        Row(new("FindByLastNameGreaterThanIgnoreCase", Many, Text), "cannot ignore case"),
        Row(new("FindByAgeAllIgnoreCase", Many, Number), "AllIgnoreCase needs a condition on a string"),
        Row(new("CountByAge", Many, Number), "Count gives long or int"),
        Row(new("ExistsByAge", Number, Number), "Exists gives bool"),
        Row(new("DeleteByAge", Text, Number), "Delete gives nothing, a count"),
        Row(new("FindByAge", typeof(Task), Number), "Find gives one Person"),
        Row(new("FindTop2ByAge", One, Number), "The limit allows many results"),
        Row(new("FindAgeById", Number, Text), "Make it nullable"),
        Row(new("CountByAgeOrderByAge", Number, Number), "OrderBy has no effect on Count"),
        Row(new("FindByAge", typeof(Page<Person>), Number), "A Page needs a PageRequest"),
        Row(new("FindByAge", typeof(Window<Person>), Number, typeof(ScrollPosition)), "A Window needs a size"),
        Row(new("FindByAge", Many, Number, typeof(ScrollPosition)), "needs a Window"),
        Row(new("FindByAge", Many, Number, typeof(Sort), typeof(PageRequest)), "Put the order in the PageRequest"),
        Row(new("FindTop2ByAge", Many, Number, typeof(Limit)), "clashes with First or Top"),
        Row(new("DeleteByAge", Number, Number, typeof(PageRequest)), "has no effect on Delete"),
        Row(new("FindByAge", typeof(Task<IAsyncEnumerable<Person>>), Number), "without a task around it"),
        Row(new("FindByAge", Many, Number.MakeByRefType()), "cannot take a ref"),
        Row(new("FindByAgeNear", Many, typeof(GeoPoint)), "Near needs a GeoPoint"),
        Row(new("FindByAge", typeof(List<GeoResult<Person>>), Number), "A GeoResult needs a Near"),
        Row(Query("{ Age: ?0"), "At position 10: The template ends where ',' or '}' is expected"),
        Row(Query("{ Age: ?age }"), "?age has no parameter. Use ?0 or ?p1"),
        Row(Query("{ Age: 1 }"), "'p1' has no placeholder"),
        Row(Query("{ $where: 'this.a > ?0' }"), "where it would be code"),
        Row(Query("{ $expr: { $function: { body: 'f(?0)', args: [], lang: 'js' } } }"), "where it would be code"),
        Row(Query("{ $set: { Age: ?0 } }") with { Mark = typeof(UpdateAttribute) }, "needs a filter"),
        Row(Query("{ $limit ?0 }") with { Mark = typeof(AggregationAttribute) }, "Expected ':'"),
        Row(new("SaveAsync", One, Text), "This matches no base method. Use Save(Person)"),
    ];

    /// <summary>
    /// What only the stored form shows to be wrong. The analyzer cannot know that, and has to be silent.
    /// </summary>
    public static IEnumerable<TestCaseData> InvalidAsStored() =>
    [
        Row(new("FindByIdStartingWith", Many, Text), "may be stored as an ObjectId"),
        Row(new("FindByWaitGreaterThan", Many, typeof(TimeSpan)), "does not have the order of TimeSpan"),
        Row(new("FindByAddressGreaterThan", Many, typeof(Address)), "needs a value that has an order"),
        Row(new("FindTop2ByOrderByTags", typeof(Window<Person>), typeof(ScrollPosition)), "no position to scroll from"),
        Row(Query("{ Agee: ?0 }"), "Did you mean 'Age'?"),
        Row(Query("{ LastName: ?0 }"), "The parameter is Int32, but the property is String"),
        Row(Query("{ Age: { $ne: ?0 } }", typeof(int[])), "The parameter is Int32[], but the property is Int32"),
        Row(Query("{ Age: { $in: ?0 } }"), "the operator takes a list of Int32"),
        Row(Update("{ $set: { Tags: ?0 } }", Text), "The parameter is String, but the property is List<String>"),
        Row(Update("{ $addToSet: { Tags: ?0 } }", typeof(string[])), "is String[], but the property is String"),
        Row(Update("{ $mul: { Age: ?0 } }", typeof(double)), "The parameter is Double, but the property is Int32"),
    ];

    private static EmittedMethod Query(string template, Type? parameter = null) =>
        new("Run", Many, parameter ?? Number) { Mark = typeof(QueryAttribute), Template = template };

    private static EmittedMethod Update(string template, Type parameter) =>
        new("ChangeByLoggedInTrue", Number, parameter) { Mark = typeof(UpdateAttribute), Template = template };

    private static TestCaseData Row(EmittedMethod method, string expected) =>
        new TestCaseData(method, expected).SetArgDisplayNames(method.Name, expected);
}
