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
    private static readonly Type Texts = typeof(string[]);

    private static readonly (string, object) Deletes = ("Delete", true);
    private static readonly (string, object) Counts = ("Count", true);
    private static readonly (string, object) Sorted = ("Sort", "{ Age: 1 }");
    private static readonly (string, object) OnlyNames = ("Fields", "{ LastName: 1 }");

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
        Row(new("FindByLastNameIgnoreCaseIn", Many, Texts), "LastName In"),
        Row(new("FindByLastNameIgnoringCaseIsNotInAndAge", Many, Texts, Number), "LastName NotIn And Age Is"),
        Row(new("DeleteAllByIdAsync", Number, Text), "Id Is"),
        Row(new("FindTop1RatedByAge", Many, Number), "Age Is"),
        Row(new("FindTopRatedByAge", One, Number), "Age Is"),
        Row(new("FindByAge", typeof(List<MongoDB.Bson.BsonDocument>), Number), "Age Is"),
    ];

    /// <summary>The verb, Distinct, the limit, the returned property and the conditions that a name adds.</summary>
    public static IEnumerable<TestCaseData> ValidWithQuery() =>
    [
        Row(With(new("DeleteByLoggedInTrueAsync", Number), null, Deletes), "Delete LoggedIn True"),
        Row(With(new("PurgeByAgeLessThan", Number, Number), null, Deletes), "Delete Age LessThan"),
        Row(With(new("DeleteByLoggedInTrue", Number), "{}", Deletes), "Delete LoggedIn True"),
        Row(With(new("DeleteTop2ByAge", Number, Number), null, Sorted), "Delete 2 Age Is"),
        Row(With(new("CountByAge", Number, Number), null, Counts), "Count Age Is"),
        Row(With(new("FindByAgeOrderByAge", Texts, Number), null, OnlyNames), "Find LastName Age Is OrderBy Age"),
        Row(With(new("FindAllSortedByYouth", Many), null, Sorted), "Find"),
        Row(With(new("FindAllByAgeDesc", Many), null, Sorted), "Find"),
        Row(With(new("EveryoneBySeniority", Many), null, Sorted), "Find"),
        Row(With(new("FindByLoggedInTrue", Many), "{ Age: 1 }"), "Find"),
        Row(With(new("DeleteTop2Async", Number), "{}", Sorted, Deletes), "Delete 2"),
        Row(With(new("DeleteOldestTop2ByRank", Number), "{}", Sorted, Deletes), "Delete 2"),
        Row(With(new("DeleteByRankFirst3", Number), "{}", Sorted, Deletes), "Delete 3"),
        Row(With(new("PurgeFirstAsync", Number), "{}", Sorted, Deletes), "Delete 1"),
        Row(With(new("DeleteFirstExpired", Number), "{}", Sorted, Deletes), "Delete 1"),
        Row(With(new("DeleteLast30Days", Number), "{ Age: 1 }", Deletes), "Delete"),
        Row(With(new("Top3Async", Many), "{}", Sorted), "Find 3"),
        Row(With(new("FindFirstAsync", One), "{}", Sorted), "Find 1"),
        Row(With(new("FindTopRatedAsync", Many), "{ Age: 1 }"), "Find"),
        Row(With(new("FindNewestFirst", Many), "{}", Sorted), "Find"),
        Row(With(new("FindTop10", Many, typeof(Limit)), "{}", Sorted), "Find"),
        Row(With(new("FindDistinctLastNameByAge", Texts), "{ Age: 1 }"), "Find Distinct LastName"),
        Row(With(new("FindTop2DistinctCreatedBy", Texts), "{ Age: 1 }"), "Find Distinct 2 CreatedBy"),
        Row(With(new("DistinctNamesAsync", Texts), "{}", OnlyNames), "Find Distinct LastName"),
        Row(With(new("CountDistinctTagsAsync", Number), "{}", Counts), "Count Distinct Tags"),
        Row(With(new("FindDistinctByAge", Many), "{ Age: 1 }"), "Find"),
        Row(With(new("FindOrderByNumber", One, Number), "{ Age: ?0 }"), "Find"),
        Row(With(new("FindByOrderById", Many, Text), "{ OrderById: ?0 }"), "Find"),
    ];

    /// <summary>What runs, with a warning.</summary>
    public static IEnumerable<TestCaseData> Doubtful() =>
    [
        Row(new("FindTopRatedByAge", Many, Number), "Top with no number limits this method to one match"),
        Row(new("CountFirstTimersByAge", Number, Number), "Write First1 if that is meant"),
        Row(With(new("FindTopRatedByAge", Many), "{ Age: 1 }"), "Top with no number"),
        Row(With(new("DeleteTopRated", Number), "{ Age: 1 }", Deletes), "Top with no number"),
        Row(With(new("FindByLoggedInTrue", Many), "{ }"), "Leave the filter out"),
        Row(With(new("FindLast5", Many), "{}", Sorted), "Last is no keyword"),
        Row(With(new("CountDistinctPeople", Number), "{}", Counts), "so this counts documents"),
        Row(With(new("FindAllByPopularity", Many), null, Sorted), "so this finds every document"),
        Row(With(new("FindFirst30Days", Many), "{ Age: 1 }"), "First30 is taken to describe the filter"),
        Row(With(new("FindFirst2Levels", Many), "{ Age: 1 }"), "First2 is a limit, whatever words follow it"),
        Row(With(new("DeleteOldest", Number), null, Sorted, Deletes), "this deletes every match"),
        Row(Pipeline("FindTop3Async", "{ $sort: { Age: 1 } }"), "Top3 in the name has no effect. Add a $limit"),
        Row(Pipeline("FindAllOrderByAgeDesc", "{ $limit: 3 }"), "OrderBy in the name has no effect. Add a $sort"),
        Row(Pipeline("FindByLoggedInTrue", "{ $limit: 3 }"), "LoggedInTrue in the name has no effect. Add a $match"),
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
        Row(new("FindByLastNmeIgnoreCaseIn", Many, Texts), "'LastNme'. Did you mean 'LastName'?"),
        Row(With(new("DeleteByLogedInTrue", Number), null, Deletes), "Did you mean 'LoggedIn'?"),
        Row(With(new("PurgeByColour", Number), null, Deletes), "no property 'Colour'"),
        Row(With(new("DeleteByAge", Number), null, Deletes), "needs 1 value parameter"),
        Row(With(new("DeleteTagsByAge", Number, Number), null, Deletes), "not their Tags"),
        Row(With(new("FindByLogedInTrue", Many), null, Sorted), "Did you mean 'LoggedIn'?"),
        Row(With(new("FindByAgeOrderByAge", Many, Number), null, Sorted), "Both OrderBy and Sort"),
        Row(With(new("DeleteEverything", Number), null, Sorted), "Set Delete = true"),
        Row(With(new("DeleteLast2Async", Number), "{}", Sorted, Deletes), "Last is no keyword"),
        Row(With(new("DeleteTop2First3", Number), "{}", Deletes), "two limits"),
        Row(With(new("FindDistinctLastNmeByAge", Texts), "{ Age: 1 }"), "Did you mean 'LastName'?"),
        Row(With(new("FindAllOrderByAge", Many), "{ Age: 1 }"), "OrderBy in the name has no effect"),
        Row(With(new("FindFirstOrderByAge", One), "{ Age: 1 }"), "OrderBy in the name has no effect"),
        Row(With(new("CountEveryone", Number), "{}", Sorted, Counts), "no effect on Count"),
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
        Row(With(new("FindDistinctLastName", Texts), "{}", Sorted), "can be ordered only by it"),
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

    private static EmittedMethod With(EmittedMethod method, string? filter, params (string, object)[] settings) =>
        method with { Mark = typeof(QueryAttribute), Template = filter, Settings = settings };

    private static EmittedMethod Pipeline(string name, string stage) =>
        new(name, Many) { Mark = typeof(AggregationAttribute), Template = stage };

    private static EmittedMethod Update(string template, Type parameter) =>
        new("ChangeByLoggedInTrue", Number, parameter) { Mark = typeof(UpdateAttribute), Template = template };

    private static TestCaseData Row(EmittedMethod method, string expected) =>
        new TestCaseData(method, expected).SetArgDisplayNames(method.Name, expected);
}
